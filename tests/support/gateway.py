"""A loopback proxy that makes the real OpenSearch behave as a managed one does.

It can cap a request's size, slow bulk writes down, and refuse a request for want of a
permission, in the words of the security plugin, which Maven Central does not have.
"""

import http.client
import json
import re
import threading
import time
from contextlib import contextmanager
from fnmatch import fnmatchcase
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

from .relay import detour

#: The action that OpenSearch checks for a request; the first match holds.
ACTIONS = {
    r"GET /_index_template": "indices:admin/index_template/get",
    r"PUT /_index_template": "indices:admin/index_template/put",
    r"GET /_template": "indices:admin/template/get",
    r"PUT /_template": "indices:admin/template/put",
    r"GET /_component_template": "cluster:admin/component_template/get",
    r"GET /_cluster/health": "cluster:monitor/health",
    r"GET /_nodes": "cluster:monitor/nodes/stats",
    r"GET /_tasks": "cluster:monitor/tasks/lists",
    r"DELETE /_search/scroll": "indices:data/read/scroll/clear",
    r"\w+ /_search/scroll": "indices:data/read/scroll",
    r"POST /_aliases": "indices:admin/aliases",
    r".*/_bulk": "indices:data/write/bulk",
    r".*/_mget": "indices:data/read/mget",
    r".*/_(search|count)": "indices:data/read/search",
    r".*/_delete_by_query": "indices:data/write/delete/byquery",
    r".*/_refresh": "indices:admin/refresh",
    r".*/_stats": "indices:monitor/stats",
    r".*/_block/": "indices:admin/block/add",
    r".*/_clone/": "indices:admin/resize",
    r"GET .*/_alias": "indices:admin/aliases/get",
    r"GET .*/_mapping": "indices:admin/mappings/get",
    r"PUT .*/_mapping": "indices:admin/mapping/put",
    r"GET .*/_settings": "indices:monitor/settings/get",
    r"PUT .*/_settings": "indices:admin/settings/update",
    r"GET .*/_doc/": "indices:data/read/get",
    r"DELETE .*/_doc/": "indices:data/write/delete",
    r"(PUT|POST) .*/_doc": "indices:data/write/index",
    r"(GET|HEAD) /[^/]+$": "indices:admin/get",
    r"PUT /[^/]+$": "indices:admin/create",
    r"DELETE /[^/]+$": "indices:admin/delete",
}


def actions_of(method, path, body):
    request = f"{method} {unquote(urlsplit(path).path)}"
    found = next((a for p, a in ACTIONS.items() if re.match(p, request)), request)
    removes = found == "indices:admin/aliases" and b"remove_index" in body
    return [found, *(["indices:admin/delete"] if removes else [])]


def forbidden(action):
    reason = f"no permissions for [{action}] and User [name=site, backend_roles=[]]"
    cause = {"type": "security_exception", "reason": reason}
    return json.dumps({"error": {"root_cause": [cause], **cause}, "status": 403})


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def _handle(self):
        gateway = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length") or 0))
        actions = actions_of(self.command, self.path, body)
        if len(body) > gateway.most_bytes:
            gateway.refused.append(len(body))
            return self._answer(413, b'{"Message":"Request size exceeded"}')
        for action in actions:
            if not gateway.allows(action):
                gateway.refused.append(action)
                return self._answer(403, forbidden(action).encode())
        gateway.before(self.command, self.path, body)
        time.sleep(gateway.delay if "/_bulk" in self.path else 0)
        self.upstream = getattr(self, "upstream", None) or http.client.HTTPConnection(
            *gateway.target
        )
        self.upstream.request(self.command, self.path, body, dict(self.headers))
        answer = self.upstream.getresponse()
        self._answer(answer.status, answer.read())

    do_GET = do_POST = do_PUT = do_DELETE = do_HEAD = _handle

    def _answer(self, status, body):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


class Gateway(ThreadingHTTPServer):
    """`refused` lists the size or the action of each request that it has refused."""

    def __init__(self, url):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.target = urlsplit(url).hostname, urlsplit(url).port
        self.refused = []
        self.open()

    def open(self):
        self.most_bytes, self.delay = float("inf"), 0
        self.allowed, self.denied = ["*"], []
        self.before = lambda method, path, body: None

    def allows(self, action):
        def among(patterns):
            return any(fnmatchcase(action, pattern) for pattern in patterns)

        return among(self.allowed) and not among(self.denied)


@contextmanager
def gateway_before(site):
    with Gateway(site.servers.search_url) as gateway:
        threading.Thread(target=gateway.serve_forever, args=[0.02], daemon=True).start()
        try:
            with detour(site, gateway.server_address[1]):
                yield gateway
        finally:
            gateway.shutdown()

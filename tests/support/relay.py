"""A loopback relay before OpenSearch, to cut without stopping the real server."""

import select
import socket
import socketserver
import threading
from contextlib import ExitStack, contextmanager, suppress
from unittest.mock import patch
from urllib.parse import urlsplit

from invenio_search import current_search_client


class _Pipe(socketserver.BaseRequestHandler):
    def handle(self):
        relay, client = self.server, self.request
        with suppress(OSError), socket.create_connection(relay.target) as server:
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while True:
                source = select.select([client, server], [], [])[0][0]
                data = source.recv(1 << 16)
                if source is client and data and relay.cut_when(data):
                    relay.is_cut = True
                if relay.is_cut or not data:
                    return
                (server if source is client else client).sendall(data)


class Relay(socketserver.ThreadingTCPServer):
    """Drops every connection while `is_cut`, which `cut_when(data)` can set."""

    daemon_threads = True

    def __init__(self, url):
        super().__init__(("127.0.0.1", 0), _Pipe)
        self.target = urlsplit(url).hostname, urlsplit(url).port
        self.port = self.server_address[1]
        self.mend()

    def mend(self):
        self.is_cut, self.cut_when = False, lambda data: False


@contextmanager
def detour(site, port):
    """Send both applications' searches to another loopback port."""
    with ExitStack() as stack:
        for app in (site.app, site.api_app):
            with app.app_context():
                pool = current_search_client.transport.connection_pool
            other = type(pool.connection)("127.0.0.1", port, timeout=60)
            stack.enter_context(patch.object(pool, "connection", other))
        yield


@contextmanager
def relayed(site):
    """Send both applications' searches through a relay."""
    with Relay(site.servers.search_url) as relay, ExitStack() as stack:
        threading.Thread(target=relay.serve_forever, args=[0.02], daemon=True).start()
        stack.callback(relay.shutdown)
        stack.enter_context(detour(site, relay.port))
        yield relay

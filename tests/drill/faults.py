"""Makes one thing go wrong in a worker, at one of its exchanges with a server."""

import os
import re
import signal
from collections import Counter
from dataclasses import dataclass

import orjson
import redis
from invenio_db import db
from opensearchpy import AuthorizationException, TransportError, Urllib3HttpConnection
from opensearchpy import ConnectionError as SearchConnectionError
from redis.connection import AbstractConnection
from sqlalchemy import event

from ..support.gateway import actions_of, forbidden

KILL = "killed process"
CUT = "lost connection"
REJECTION = "rejected bulk item"
LOST_LOCK = "lost lock"
RIVAL = "two runs at once"
RESTORE = "restore without aliases"
FORBIDDEN = "403"
TOO_LARGE = "413"
BROKER_RESTART = "broker restart"
DELIVERY_LIMIT = "delivery limit"
KINDS = (
    *(KILL, CUT, REJECTION, LOST_LOCK, RIVAL),
    *(RESTORE, FORBIDDEN, TOO_LARGE, BROKER_RESTART, DELIVERY_LIMIT),
)
#: For these the worker stops at its point, and the parent process acts.
_BY_THE_PARENT = (KILL, LOST_LOCK, RIVAL, RESTORE, BROKER_RESTART)
#: A smaller cap would refuse a single event, as it would the stock indexer's.
_SMALLEST_CAP = 1000

#: Refuses all writes: OpenSearch itself rejects the item that is sent there.
BLOCKED_INDEX = "stats-drill-blocked"


@dataclass(frozen=True)
class Fault:
    kind: str
    #: "search", "redis" or "database"; or "bulk" or "request", which count
    #: the bulk requests and all requests to OpenSearch.
    server: str
    #: Points are counted from 0. Each exchange has one before it, and one after it.
    point: int
    #: Between 0 and 1: picks the bulk item, and whether a connection comes back.
    chance: float


class Saboteur:
    """Counts a process's points, and strikes at one. Only for a forked worker."""

    def __init__(self, fault, prefix):
        self.points = Counter()
        self.has_struck = False
        self._fault, self._blocked = fault, prefix + BLOCKED_INDEX
        self._cut = None
        #: What is refused from the fault's point on: an action, or requests over a size.
        self.denied, self._cap = None, None

    def install(self):
        request = Urllib3HttpConnection.perform_request
        send = AbstractConnection.send_packed_command

        def perform_request(connection, method, url, params=None, body=None, **more):
            body = self._as_it_arrives(method, url, body)
            error = SearchConnectionError("N/A", "cut", OSError("cut"))
            self._pass("search", error)
            answer = request(connection, method, url, params, body, **more)
            self._pass("search", error)
            return answer

        def send_packed_command(connection, command, *args, **kwargs):
            # InvenioRDM asks for a salt once for each event, which would drown the rest.
            if b"salt" in bytes(command[0]):
                return send(connection, command, *args, **kwargs)
            self._pass("redis", redis.ConnectionError("cut"))
            send(connection, command, *args, **kwargs)
            self._pass("redis", redis.ConnectionError("cut"))

        def before_statement(connection, cursor, *args):
            try:
                self._pass("database", OSError())
            except OSError:
                cursor.connection.close()

        Urllib3HttpConnection.perform_request = perform_request
        AbstractConnection.send_packed_command = send_packed_command
        event.listen(db.engine, "before_cursor_execute", before_statement)

    def _as_it_arrives(self, method, url, body):
        """Give the body that reaches OpenSearch, or raise the refusal of the request."""
        kind, actions = (
            self._fault and self._fault.kind,
            actions_of(method, url, body or b""),
        )
        if url.endswith("_bulk"):
            is_due = self._is_due("bulk")
            if is_due and kind == REJECTION:
                self.has_struck, body = True, self._with_rejected_item(body)
            elif is_due and kind == TOO_LARGE:
                self._cap = max(_SMALLEST_CAP, len(body) * self._fault.chance)
            elif kind == DELIVERY_LIMIT:
                views = rb'"_index":"[^"]*events-stats-record-view[^"]*"'
                body, found = re.subn(
                    views, b'"_index":"%b"' % self._blocked.encode(), body
                )
                self.has_struck |= bool(found)
        if self._is_due("request"):
            self.denied = actions[-1]
        if self.denied in actions:
            self.has_struck = True
            info = orjson.loads(forbidden(self.denied))
            raise AuthorizationException(403, "security_exception", info)
        if self._cap and len(body or b"") > self._cap:
            self.has_struck = True
            raise TransportError(413, "Request size exceeded", None)
        return body

    def _is_due(self, server):
        point = self.points[server]
        self.points[server] += 1
        return self._fault and (server, point) == (
            self._fault.server,
            self._fault.point,
        )

    def _pass(self, server, error):
        if self._cut == server:
            raise error
        if not self._is_due(server):
            return
        self.has_struck = True
        if self._fault.kind in _BY_THE_PARENT:
            os.kill(os.getpid(), signal.SIGSTOP)
            return
        if self._fault.chance < 0.7:
            self._cut = server
        raise error

    def _with_rejected_item(self, body):
        lines, heads, position = body.splitlines(), [], 0
        while position < len(lines):
            heads.append(position)
            position += 1 if "delete" in orjson.loads(lines[position]) else 2
        chosen = heads[int(self._fault.chance * len(heads))]
        ((action, target),) = orjson.loads(lines[chosen]).items()
        lines[chosen] = orjson.dumps({action: target | {"_index": self._blocked}})
        return b"\n".join([*lines, b""])

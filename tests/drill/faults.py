"""Makes one thing go wrong in a worker, at one of its exchanges with a server."""

import os
import signal
from collections import Counter
from dataclasses import dataclass

import orjson
import redis
from invenio_db import db
from opensearchpy import ConnectionError as SearchConnectionError
from opensearchpy import Urllib3HttpConnection
from redis.connection import AbstractConnection
from sqlalchemy import event

KILL = "killed process"
CUT = "lost connection"
REJECTION = "rejected bulk item"
LOST_LOCK = "lost lock"
RIVAL = "two runs at once"
KINDS = (KILL, CUT, REJECTION, LOST_LOCK, RIVAL)

#: Refuses all writes: OpenSearch itself rejects the item that is sent there.
BLOCKED_INDEX = "stats-drill-blocked"


@dataclass(frozen=True)
class Fault:
    kind: str
    #: "search", "redis" or "database"; or "bulk", which is part of "search".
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

    def install(self):
        request = Urllib3HttpConnection.perform_request
        send = AbstractConnection.send_packed_command

        def perform_request(connection, method, url, params=None, body=None, **more):
            if url.endswith("_bulk") and self._is_due("bulk"):
                body = self._with_rejected_item(body)
            error = SearchConnectionError("N/A", "cut", OSError("cut"))
            self._pass("search", error)
            answer = request(connection, method, url, params, body, **more)
            self._pass("search", error)
            return answer

        def send_packed_command(connection, command, *args, **kwargs):
            # The host asks for a salt once for each event, which would drown the rest.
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

    def _is_due(self, server):
        point = self.points[server]
        self.points[server] += 1
        is_due = self._fault and (server, point) == (
            self._fault.server,
            self._fault.point,
        )
        self.has_struck |= bool(is_due)
        return is_due

    def _pass(self, server, error):
        if self._cut == server:
            raise error
        if not self._is_due(server):
            return
        if self._fault.kind != CUT:
            # The parent process kills this one, or does its deed and lets it go on.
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

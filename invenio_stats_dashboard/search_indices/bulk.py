"""Writing to OpenSearch in bulk."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from types import TracebackType
from typing import Any, Self

import orjson
from opensearchpy import OpenSearch

from ..counting.shapes import Json
from ..errors import SearchEngineError
from ..locks import check_leases
from .client import SLOW, client

CHUNK_BYTES = 4 << 20


class ConflictError(SearchEngineError):
    """Another process wrote a document first."""


def encode(value: Any) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


def action(
    kind: str,
    index: str,
    id_: str | None,
    body: Json | bytes | None = None,
    **meta: Any,
) -> bytes:
    """Encode one bulk action: ``index``, ``create``, ``update`` or ``delete``."""
    head = encode({kind: {"_index": index, **({"_id": id_} if id_ else {}), **meta}})
    if body is None:
        return head + b"\n"
    return b"%b\n%b\n" % (head, body if isinstance(body, bytes) else encode(body))


def send(actions: Sequence[bytes], engine: OpenSearch, **params: Any) -> list[Json]:
    """Send actions, and give each one's ``status`` and, if it failed, ``error``."""
    answer = engine.bulk(
        body=b"".join(actions),
        filter_path="items.*.status,items.*.error",
        **{"request_timeout": SLOW, **params},
    )
    return [next(iter(item.values())) for item in answer["items"]]


def _require_success(results: list[Json]) -> None:
    if failed := [result for result in results if "error" in result]:
        is_conflict = all(result["status"] == 409 for result in failed)
        error = failed[0]["error"]
        raise (ConflictError if is_conflict else SearchEngineError)(
            f"OpenSearch refused {len(failed)} of {len(results)} writes: "
            f"{error.get('type')}: {error.get('reason')}"
        )


def write(actions: Iterable[bytes], **params: Any) -> None:
    """Write a modest number of actions in one request, and make them searchable."""
    if listed := list(actions):
        _require_success(send(listed, client(), **{"refresh": True, **params}))


class BulkWriter:
    """Sends actions in the background, while the caller makes more.

    They arrive in order only with a single sender. Nothing is sent once the run has
    lost its lock. Leaving the block waits for all.
    """

    def __init__(self, chunk_actions: int = 5000, senders: int = 1) -> None:
        self._chunk_actions = chunk_actions
        self._engine = client()
        self._sender = ThreadPoolExecutor(senders)
        self._sending: list[Future[list[Json]]] = []
        self._chunk: list[bytes] = []
        self._size = 0

    def add(self, encoded: bytes) -> None:
        self._chunk.append(encoded)
        self._size += len(encoded)
        if self._size >= CHUNK_BYTES or len(self._chunk) >= self._chunk_actions:
            self._send(backlog=4)

    def flush(self) -> None:
        self._send(backlog=0)

    def _send(self, backlog: int) -> None:
        if self._chunk:
            check_leases()
            self._sending.append(self._sender.submit(send, self._chunk, self._engine))
            self._chunk, self._size = [], 0
        while len(self._sending) > backlog:
            _require_success(self._sending.pop(0).result())

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        try:
            if error is None:
                self.flush()
        finally:
            self._sender.shutdown(cancel_futures=True)

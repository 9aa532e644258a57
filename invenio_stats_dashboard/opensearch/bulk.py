"""Writing to OpenSearch in bulk."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from typing import Any

import orjson
from opensearchpy import OpenSearch

from ..errors import SearchEngineError
from ..runtime.locks import check_leases
from ..runtime.transactions import end_transaction
from ..utils import Json, batches
from .client import SLOW, client
from .refusals import TOO_LARGE, halving

#: The most that one request carries. Managed services refuse one of over 10 MiB.
CHUNK_BYTES = 4 << 20


class ConflictError(SearchEngineError):
    """Another process wrote a document first."""


class TooLargeError(SearchEngineError):
    """A document is larger than any request may be."""


def encode(value: Any) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


def action(
    kind: str,
    index: str,
    id_: str | None,
    body: Mapping[str, Any] | bytes | None = None,
    **meta: Any,
) -> bytes:
    """Encode one bulk action: ``index``, ``create``, ``update`` or ``delete``."""
    head = encode({kind: {"_index": index, **({"_id": id_} if id_ else {}), **meta}})
    if body is None:
        return head + b"\n"
    return b"%b\n%b\n" % (head, body if isinstance(body, bytes) else encode(body))


def replacing(hit: Json, body: Mapping[str, Any]) -> bytes:
    """Make a write over a hit, which fails if another process has changed it meanwhile."""
    version = {"if_seq_no": hit["_seq_no"], "if_primary_term": hit["_primary_term"]}
    return action("index", hit["_index"], hit["_id"], body, **version)


def send(actions: Sequence[bytes], engine: OpenSearch, **params: Any) -> list[Json]:
    """Send actions, and give each one's ``status`` and, if it failed, ``error``."""

    def request(some: Sequence[bytes]) -> list[Json]:
        answer = engine.bulk(
            body=b"".join(some),
            filter_path="items.*.status,items.*.error",
            **{"request_timeout": SLOW, **params},
        )
        return [next(iter(item.values())) for item in answer["items"]]

    chunks = batches(actions, CHUNK_BYTES, len)
    return [
        result for chunk in chunks for result in halving(chunk, request, _too_large)
    ]


def _too_large(encoded: bytes) -> Json:
    target = encoded.partition(b"\n")[0].decode()
    reason = f"{target} takes {len(encoded):,} bytes, more than a request may have"
    return {"status": TOO_LARGE, "error": {"type": "too_large", "reason": reason}}


def _require_success(results: list[Json]) -> None:
    if failed := [result for result in results if "error" in result]:
        kinds = {409: ConflictError, TOO_LARGE: TooLargeError}
        (kind, *others) = {kinds.get(r["status"], SearchEngineError) for r in failed}
        error = failed[0]["error"]
        raise (SearchEngineError if others else kind)(
            f"OpenSearch refused {len(failed)} of {len(results)} writes: "
            f"{error.get('type')}: {error.get('reason')}"
        )


def write(actions: Iterable[bytes], **params: Any) -> None:
    """Write as many actions as fit in memory, and make them searchable."""
    if listed := list(actions):
        _require_success(send(listed, client(), **{"refresh": True, **params}))


class BulkWriter(AbstractContextManager["BulkWriter"]):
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
        if self._size + len(encoded) > CHUNK_BYTES:
            self._send(backlog=4)
        self._chunk.append(encoded)
        self._size += len(encoded)
        if len(self._chunk) >= self._chunk_actions:
            self._send(backlog=4)

    def flush(self) -> None:
        self._send(backlog=0)

    def _send(self, backlog: int) -> None:
        end_transaction()
        if self._chunk:
            check_leases()
            self._sending.append(self._sender.submit(send, self._chunk, self._engine))
            self._chunk, self._size = [], 0
        while len(self._sending) > backlog:
            _require_success(self._sending.pop(0).result())

    def __exit__(self, error_type: object, *error: object) -> None:
        try:
            if error_type is None:
                self.flush()
        finally:
            self._sender.shutdown(cancel_futures=True)

"""Reading from OpenSearch: quickly, and never in part."""

import copy
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing, suppress
from contextvars import ContextVar
from datetime import date
from functools import lru_cache, partial
from typing import Any, cast
from urllib.parse import unquote

import orjson
from invenio_search import current_search
from opensearchpy import (
    AuthorizationException,
    OpenSearch,
    OpenSearchException,
    TransportError,
)
from opensearchpy.serializer import Deserializer, JSONSerializer

from ..errors import SearchEngineError
from ..runtime.transactions import end_transaction, without_transactions
from ..utils import Json, T, batches, optional_day, set_within
from .dsl import by_field, by_time
from .refusals import explained, halving

#: Seconds that one request of a long job may take; InvenioRDM's default is 10.
SLOW = 300

#: An index that does not exist yet has no documents.
IF_ANY: dict[str, Any] = {"ignore_unavailable": True, "allow_no_indices": True}

#: Seconds between attempts to read an index whose shard is still starting.
_PAUSES = (0.1, 0.4, 1.0, 1.5)
_STARTING = (
    "no_shard_available_action_exception",
    "illegal_index_shard_state_exception",
)


_patience: ContextVar[float | None] = ContextVar("patience", default=None)


def waiting_at_most(seconds: float) -> AbstractContextManager[None]:
    """Cut the time-out of every request in the block, for work that a person waits on."""
    return set_within(_patience, seconds)


class _FastJSON(JSONSerializer):
    def loads(self, s: str) -> Any:
        return orjson.loads(s)


def client() -> OpenSearch:
    """Give InvenioRDM's client, with its connections, but a faster JSON parser."""
    return _with_fast_parser(current_search.client)


@lru_cache(maxsize=8)
def _with_fast_parser(invenio_client: OpenSearch) -> OpenSearch:
    transport = copy.copy(invenio_client.transport)
    parsers = invenio_client.transport.deserializer.serializers
    transport.deserializer = Deserializer({**parsers, "application/json": _FastJSON()})

    def perform_request(method: str, url: str, params: Any = None, **more: Any) -> Any:
        if seconds := _patience.get():
            params = {**(params or {}), "request_timeout": seconds}
        # Looked up on each call, so that whatever instruments the class sees it.
        perform = type(transport).perform_request
        end_transaction()
        try:
            return perform(transport, method, url, params=params, **more)
        except AuthorizationException as error:
            raise explained(error, f"{method} {unquote(url)}") from None

    transport.perform_request = perform_request  # type: ignore[method-assign,assignment]
    return OpenSearch(transport_class=lambda hosts, **_: transport)  # type: ignore[arg-type]


def whole(response: Json) -> Json:
    """Pass an answer on, unless some shard is missing from it."""
    shards = response.get("_shards", {})
    if response.get("timed_out"):
        raise SearchEngineError("OpenSearch ran out of time and answered only in part.")
    if shards.get("failed") or shards.get("successful", 0) < shards.get("total", 0):
        raise SearchEngineError(
            f"OpenSearch answered from {shards['successful']} of {shards['total']} shards."
        )
    return response


def _lacks_a_starting_shard(answer: Json) -> bool:
    """A search leaves such a shard out without counting it as failed."""
    shards = answer.get("_shards", {})
    answered = shards.get("successful", 0) + shards.get("failed", 0)
    errors = (doc["error"] for doc in answer.get("docs", ()) if "error" in doc)
    return answered < shards.get("total", 0) or any(
        error.get("type") in _STARTING for error in errors
    )


def _once_started(request: Callable[[], Json]) -> Json:
    """Wait a little for an index that has only just been made."""
    for pause in _PAUSES:
        try:
            answer = request()
        except TransportError as error:
            if error.status_code != 503 or "too_many_buckets" in str(error.info):
                raise
        else:
            if not _lacks_a_starting_shard(answer):
                return answer
        time.sleep(pause)
    return request()


def search(index: str, body: Json, timeout: float = SLOW, **params: Any) -> Json:
    """Search prefixed indices or aliases, which may be missing, but not closed."""
    request = partial(
        client().search,
        body=body,
        allow_partial_search_results=False,
        request_timeout=timeout,
        **params,
    )
    # IF_ANY would pass over a closed index too, so the missing are dropped one by one.
    left = index.split(",")
    while left:
        answer = _once_started(partial(request, index=",".join(left), ignore=404))
        if not (error := answer.get("error")):
            return whole(answer)
        if error.get("index") not in left:
            raise SearchEngineError(f"Cannot read {index}: {error.get('reason')}")
        left.remove(error["index"])
    return {"hits": {"total": {"value": 0}, "hits": []}}


def aggregate(index: str, query: Json, **aggregations: Json) -> Json:
    """Run aggregations; each comes back empty where there is no index."""
    found = search(index, {"size": 0, "query": query, "aggs": aggregations})
    return {name: found.get("aggregations", {}).get(name, {}) for name in aggregations}


def earliest_day(index: str, query: Json, field: str) -> date | None:
    earliest = {"min": {"field": field, "format": "strict_date"}}
    found = aggregate(index, query, day=earliest)["day"]
    return optional_day(found.get("value_as_string"))


def change_stamp(index: str) -> list[int]:
    """Give a value that any write to these indices changes."""
    writes = {"writes": {"sum": {"field": "_seq_no"}}}
    found = search(index, {"size": 0, "aggs": writes, "track_total_hits": True})
    total = found.get("aggregations", {}).get("writes", {}).get("value", 0)
    return [found["hits"]["total"]["value"], int(total)]


def count(index: str, query: Json) -> int:
    found = search(index, {"size": 0, "query": query, "track_total_hits": True})
    return int(found["hits"]["total"]["value"])


def groups(
    index: str,
    query: Json,
    *sources: Json,
    inner: Json | None = None,
    size: int = 10_000,
    timeout: float = SLOW,
) -> Iterator[tuple[list[Any], Json]]:
    """Yield every group, however many: its keys, one for each source, and its bucket."""
    named = {str(number): source for number, source in enumerate(sources)}
    composite: Json = {"size": size, "sources": [{n: s} for n, s in named.items()]}
    while True:
        aggs = {"page": {"composite": composite, "aggs": inner or {}}}
        body = {"size": 0, "query": query, "aggs": aggs, "track_total_hits": False}
        page = search(index, body, timeout).get("aggregations", {}).get("page", {})
        for bucket in page.get("buckets", ()):
            yield [bucket["key"][name] for name in named], bucket
        if len(page.get("buckets", ())) < size:
            return
        composite["after"] = page["after_key"]


def counts_by(index: str, query: Json, field: str) -> dict[str, int]:
    """Count the matching documents under each value of a field."""
    found = groups(index, query, by_field(field))
    return {value: bucket["doc_count"] for (value,), bucket in found}


def buckets_by_day(
    index: str, query: Json, field: str = "timestamp", **inner: Json
) -> dict[date, Json]:
    """Group the matching documents by the day of a date field."""
    source = by_time(field, "day", format="strict_date")
    found = groups(index, query, source, inner=inner)
    return {date.fromisoformat(day): bucket for (day,), bucket in found}


def counts_by_day(index: str, query: Json) -> dict[date, int]:
    return {day: own["doc_count"] for day, own in buckets_by_day(index, query).items()}


def ahead(items: Generator[T, None, None]) -> Iterator[T]:
    """Fetch the next item in another thread while the caller works. It may only search."""
    end = object()
    fetch = partial(without_transactions().run, lambda: next(items, end))
    with closing(items), ThreadPoolExecutor(1) as thread:
        coming = thread.submit(fetch)
        while True:
            end_transaction()
            if (item := coming.result()) is end:
                return
            coming = thread.submit(fetch)
            yield cast(T, item)


def scroll(index: str, body: Json, size: int) -> Generator[list[Json], None, None]:
    """Yield all hits from one view of the data, in pages."""
    request = {"sort": ["_doc"], **body, "size": size, "track_total_hits": True}
    engine, page = client(), search(index, request, scroll="30m")
    scroll_id, left = page.get("_scroll_id"), page["hits"]["total"]["value"]
    try:
        while left > 0:
            if not (hits := page["hits"]["hits"]):
                raise SearchEngineError(f"A scroll ended {left} documents early.")
            left, scroll_id = left - len(hits), page["_scroll_id"]
            yield hits
            if left > 0:
                next_page = {"scroll_id": scroll_id, "scroll": "30m"}
                page = whole(engine.scroll(body=next_page, request_timeout=SLOW))
    finally:
        if scroll_id:
            with suppress(OpenSearchException):
                engine.clear_scroll(body={"scroll_id": [scroll_id]})


def pages(index: str, body: Json, size: int) -> Iterator[list[Json]]:
    return ahead(scroll(index, body, size))


def hits(index: str, body: Json, size: int = 5000) -> Iterator[Json]:
    for page in pages(index, body, size):
        yield from page


def each_hit(index: str, body: Json) -> Iterator[Json]:
    """Yield all hits; in one request when they are few."""
    found = search(index, {**body, "size": 1000})["hits"]["hits"]
    return iter(found) if len(found) < 1000 else hits(index, body)


def fetch_all(index: str, query: Json, **more: Any) -> list[Json]:
    """Get all hits with their sequence numbers."""
    return list(each_hit(index, {"query": query, "seq_no_primary_term": True, **more}))


def fields_of_all(index: str, query: Json, *fields: str) -> Iterator[Json]:
    """Yield each hit's ``_id``, ``_index`` and these fields, without loading its source."""
    body = {"query": query, "_source": False, "docvalue_fields": fields}
    for hit in each_hit(index, body):
        yield hit | {name: own[0] for name, own in hit.pop("fields", {}).items()}


def sources_in_order(
    index: str, listed: Iterable[Json]
) -> Generator[list[Any], None, None]:
    """Yield the sources of listed hits, in pages of a megabyte of ``bytes``."""
    for part in batches(listed, 1 << 20, lambda hit: hit["bytes"] + 1500):
        ids = [hit["_id"] for hit in part]
        found = search(index, {"query": {"ids": {"values": ids}}, "size": len(ids)})
        sources = {hit["_id"]: hit["_source"] for hit in found["hits"]["hits"]}
        if len(sources) < len(ids):
            raise SearchEngineError(f"{index} changed while it was being read.")
        yield [sources[id_] for id_ in ids]
        del found, sources


def get_many(index: str, ids: list[str], **params: Any) -> dict[str, Any]:
    """Get the sources of those documents that exist, refreshed or not."""
    found = get_hits(index, ids, **params)
    return {id_: hit.get("_source", {}) for id_, hit in found.items()}


def get_hits(index: str, ids: list[str], **params: Any) -> dict[str, Json]:
    """The same, with their sequence numbers."""

    def get(some: Sequence[str]) -> list[Json]:
        request = partial(client().mget, index=index, body={"ids": some}, **params)
        return list(_once_started(request)["docs"])

    found = {}
    for some in batches(ids, 5000):
        for doc in halving(some, get):
            error = doc.get("error")
            if error and error.get("type") != "index_not_found_exception":
                raise SearchEngineError(f"Cannot read {index}: {error.get('reason')}")
            if doc.get("found"):
                found[doc["_id"]] = doc
    return found


def refresh(index: str) -> None:
    answer = client().indices.refresh(index=index, request_timeout=SLOW, **IF_ANY)
    if answer["_shards"]["failed"]:
        raise SearchEngineError(f"Some shards of {index} could not be refreshed.")


def delete_matching(index: str, query: Json) -> None:
    client().delete_by_query(
        index=index, body={"query": query}, refresh=True, request_timeout=SLOW, **IF_ANY
    )

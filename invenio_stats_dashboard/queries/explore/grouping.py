"""Every bucket of a grouping, however many there are."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from opensearchpy import TransportError

from ...counting.shapes import Json
from ...errors import InvalidInputError
from ...search_indices.client import MOST_TERMS, search
from ...search_indices.refusals import TOO_LARGE
from ...settings import explore_limit, page_size

#: Seconds for which a reader waits for one request.
_PATIENCE = 60


def by_field(field: str, with_missing: bool = False) -> Json:
    return {
        "terms": {"field": field, **({"missing_bucket": True} if with_missing else {})}
    }


def by_time(field: str, interval: str) -> Json:
    return {"date_histogram": {"field": field, "calendar_interval": interval}}


def too_many_rows() -> InvalidInputError:
    return InvalidInputError(
        f"The answer would have more than {explore_limit('rows'):,} rows. Ask for less: "
        "a shorter period, a longer interval, one community, or a filter."
    )


def grouped(
    index: str, query: Json, sources: Sequence[Json], inner: Json
) -> Iterator[tuple[list[Any], Json]]:
    """Yield each group's keys, one for each source, and its bucket."""
    if not sources:
        found = _ask(index, query, inner, track_total_hits=True)
        if count := found["hits"]["total"]["value"]:
            yield [], {"doc_count": count, **found.get("aggregations", {})}
    elif (buckets := _at_once(index, query, sources, inner)) is not None:
        yield from (([bucket["key"]], bucket) for bucket in buckets)
    else:
        yield from _in_pages(index, query, sources, inner)


def _ask(index: str, query: Json, aggs: Json, track_total_hits: bool = False) -> Json:
    body = {
        "size": 0,
        "query": query,
        "aggs": aggs,
        "track_total_hits": track_total_hits,
    }
    try:
        return search(index, body, timeout=_PATIENCE)
    except TransportError as error:
        # Some of these come as a 400, and some as a 500.
        too_complex = "too_many_(nested_)?clauses|too_complex"
        if error.status_code == TOO_LARGE or re.search(too_complex, str(error.info)):
            raise InvalidInputError(
                "The filters are too much for OpenSearch. Give fewer values or words."
            ) from error
        raise


def _at_once(
    index: str, query: Json, sources: Sequence[Json], inner: Json
) -> list[Json] | None:
    """Try the quicker aggregations; give None unless they return every bucket."""
    ((kind, source),) = sources[0].items()
    if len(sources) > 1 or "missing_bucket" in source:
        return None
    if kind == "terms":
        size = min(10 * page_size(), MOST_TERMS)
        options = {"size": size, "shard_size": size, "order": {"_key": "asc"}}
    else:
        options = {"min_doc_count": 1}
    try:
        found = _ask(index, query, {"all": {kind: source | options, "aggs": inner}})
    except TransportError as error:
        if "too_many_buckets" in str(error.info):
            return None
        raise
    whole = found.get("aggregations", {}).get("all", {})
    return None if whole.get("sum_other_doc_count") else whole.get("buckets", [])


def _in_pages(
    index: str, query: Json, sources: Sequence[Json], inner: Json
) -> Iterator[tuple[list[Any], Json]]:
    named = {str(number): source for number, source in enumerate(sources)}
    size = 2 * page_size()
    composite: Json = {"size": size, "sources": [{n: s} for n, s in named.items()]}
    while True:
        found = _ask(index, query, {"all": {"composite": composite, "aggs": inner}})
        page = found.get("aggregations", {}).get("all", {})
        for bucket in page.get("buckets", ()):
            yield [bucket["key"][name] for name in named], bucket
        if len(page.get("buckets", ())) < size:
            return
        composite["after"] = page["after_key"]


def values_of(index: str, query: Json, field: str) -> Iterator[str]:
    return (keys[0] for keys, _ in grouped(index, query, [by_field(field)], {}))

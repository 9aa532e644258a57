"""Every bucket of a grouping, however many there are."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from opensearchpy import TransportError

from ...errors import InvalidInputError
from ...opensearch.client import groups, search
from ...opensearch.dsl import MOST_TERMS, by_field, where
from ...opensearch.refusals import TOO_LARGE
from ...settings import explore_limit, page_size
from ...utils import Json

#: Seconds for which a reader waits for one request.
_PATIENCE = 60


def too_many_rows() -> InvalidInputError:
    return InvalidInputError(
        f"The answer would have more than {explore_limit('rows'):,} rows. Ask for less: "
        "a shorter period, a longer interval, one community, or a filter."
    )


def grouped(
    index: str, query: Json, sources: Sequence[Json], inner: Json
) -> Iterator[tuple[list[Any], Json]]:
    """Yield each group's keys, one for each source, and its bucket."""
    try:
        if not sources:
            # The number of hits would take an imported count for one.
            found = _ask(index, query, {"all": {"filter": where(), "aggs": inner}})
            if (whole := found.get("aggregations", {}).get("all", {})).get("doc_count"):
                yield [], whole
        elif (buckets := _at_once(index, query, sources, inner)) is not None:
            yield from (([bucket["key"]], bucket) for bucket in buckets)
        else:
            size = 2 * page_size()
            yield from groups(
                index, query, *sources, inner=inner, size=size, timeout=_PATIENCE
            )
    except TransportError as error:
        if error.status_code == TOO_LARGE:
            raise InvalidInputError(
                "The question is larger than OpenSearch accepts, with the records that "
                "it selects and those that you may not see. Narrow the filters."
            ) from error
        # Some of these come as a 400, and some as a 500.
        if re.search("too_many_(nested_)?clauses|too_complex", str(error.info)):
            raise InvalidInputError(
                "The filters are too much for OpenSearch. Give fewer values or words."
            ) from error
        raise


def _ask(index: str, query: Json, aggs: Json) -> Json:
    body = {"size": 0, "query": query, "aggs": aggs}
    return search(index, body | {"track_total_hits": False}, _PATIENCE)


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


def values_of(index: str, query: Json, field: str) -> Iterator[str]:
    return (keys[0] for keys, _ in grouped(index, query, [by_field(field)], {}))

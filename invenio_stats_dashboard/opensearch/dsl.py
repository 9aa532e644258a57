"""Parts of queries and aggregations."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

from ..utils import DAY, Json, batches, runs_of

#: Below OpenSearch's own limits on a ``terms`` query, and on an answer's buckets.
MOST_TERMS = 50_000


def where(*filters: Json, unless: list[Json] | None = None) -> Json:
    return {"bool": {"filter": list(filters), "must_not": unless or []}}


def either(*queries: Json) -> Json:
    return {"bool": {"should": list(queries)}} if queries else {"match_none": {}}


def any_of(field: str, values: Collection[Any]) -> Json:
    """Match any of these values, in a form that is the same each time."""
    parts = [{"terms": {field: some}} for some in batches(sorted(values), MOST_TERMS)]
    return parts[0] if len(parts) == 1 else either(*parts)


def on_days(field: str, first: date | None, last: date | None) -> Json:
    """Match whole days. Old event indices differ in date format, so this names its own."""
    bounds = {"format": "strict_date"}
    if first:
        bounds["gte"] = first.isoformat()
    if last and last < date.max:
        bounds["lt"] = (last + DAY).isoformat()
    return {"range": {field: bounds}}


def on_any_day(field: str, days: Iterable[date]) -> Json:
    """Each run of days is a clause, and OpenSearch takes 1,024 in a query."""
    return either(*(on_days(field, *run) for run in runs_of(days)))


def by_field(field: str, with_missing: bool = False) -> Json:
    return {
        "terms": {"field": field} | ({"missing_bucket": True} if with_missing else {})
    }


def by_time(field: str, interval: str, **options: str) -> Json:
    return {
        "date_histogram": {"field": field, "calendar_interval": interval, **options}
    }

"""Months whose events were deleted after they had been aggregated."""

from collections import defaultdict
from datetime import date

from ..catalog.series import GLOBAL, series_of
from ..events import usage_log
from ..opensearch.client import aggregate, on_days, where
from ..search_indices.names import prefixed
from ..utils import Json
from .months import month_end

_USAGE = series_of("usage", "delta")


def _by_month(index: str, query: Json, field: str, **inner: Json) -> dict[date, Json]:
    months = {"field": field, "calendar_interval": "month", "format": "strict_date"}
    found = aggregate(index, query, months={"date_histogram": months, "aggs": inner})
    buckets = found["months"].get("buckets", ())
    return {date.fromisoformat(bucket["key_as_string"]): bucket for bucket in buckets}


def _aggregated(scope: str, first: date, last: date) -> dict[date, Json]:
    field = _USAGE.date_field
    query = where({"term": {"community_id": scope}}, on_days(field, first, last))
    sums = {
        kind: {"sum": {"field": f"totals.{kind}.total_events"}}
        for kind in usage_log.KINDS
    }
    return _by_month(prefixed(_USAGE.alias), query, field, **sums)


def find_deleted_events(scope: str, months: list[date]) -> dict[date, list[str]]:
    """Give the kinds of a scope's use of which the log holds less than was aggregated."""
    if not months:
        return {}
    first, last = months[0], month_end(months[-1])
    of_site = _aggregated(GLOBAL, first, last)
    own = of_site if scope == GLOBAL else _aggregated(scope, first, last)
    lost = defaultdict(list)
    for kind in usage_log.KINDS:
        kept = _by_month(
            usage_log.alias(kind), where(usage_log.between(first, last)), "timestamp"
        )
        for month in own.keys() & of_site.keys():
            stored = kept.get(month, {}).get("doc_count", 0)
            if own[month][kind]["value"] and stored < of_site[month][kind]["value"]:
                lost[month].append(kind)
    return dict(sorted(lost.items()))

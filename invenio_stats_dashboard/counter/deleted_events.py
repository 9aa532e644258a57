"""Months whose events were deleted after they had been aggregated.

``events.completeness.gaps`` compares single days of the whole site. A report compares
whole months, and only the kinds of event that its own scope had.
"""

from collections import defaultdict
from datetime import date

from ..catalog.series import GLOBAL, series_of
from ..events import usage_log
from ..opensearch.client import by_time, groups, on_days, where
from ..search_indices.names import prefixed
from ..utils import Json
from ..utils.dates import as_day
from .months import month_end

_USAGE = series_of("usage", "delta")

#: The kinds of event, ``view`` and ``download``, of which each month has lost some.
DeletedEvents = dict[date, list[str]]


def _by_month(index: str, query: Json, field: str, **inner: Json) -> dict[date, Json]:
    months = by_time(field, "month", format="strict_date")
    found = groups(index, query, months, inner=inner)
    return {as_day(day): bucket for (day,), bucket in found}


def _aggregated(scope: str, first: date, last: date) -> dict[date, Json]:
    field = _USAGE.date_field
    query = where({"term": {"community_id": scope}}, on_days(field, first, last))
    sums = {
        kind: {"sum": {"field": f"totals.{kind}.total_events"}}
        for kind in usage_log.KINDS
    }
    return _by_month(prefixed(_USAGE.alias), query, field, **sums)


def find_deleted_events(scope: str, months: list[date]) -> DeletedEvents:
    """Give the kinds of a scope's use of which the log holds less than was aggregated."""
    if not months:
        return {}
    first, last = months[0], month_end(months[-1])
    of_site = _aggregated(GLOBAL, first, last)
    own = of_site if scope == GLOBAL else _aggregated(scope, first, last)
    deleted = defaultdict(list)
    for kind in usage_log.KINDS:
        during = where(usage_log.between(first, last))
        kept = _by_month(usage_log.alias(kind), during, "timestamp")
        for month in own.keys() & of_site.keys():
            stored = kept.get(month, {}).get("doc_count", 0)
            if own[month][kind]["value"] and stored < of_site[month][kind]["value"]:
                deleted[month].append(kind)
    return dict(sorted(deleted.items()))

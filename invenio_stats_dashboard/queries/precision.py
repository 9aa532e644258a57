"""Tells when an answer is finer than the imported counts which it may include."""

from datetime import datetime

from ..events.sources import Span
from ..utils import DAY, GRANULARITIES, as_day, bucket_end, midnight

_UNITS = ("hour", *GRANULARITIES)
_WHERE_IT_STANDS = {
    "day": "by day only. Each day's count stands in its first hour.",
    "month": "by month only. Each month's count stands on its first day.",
    "year": "by year only. Each year's count stands on its first day.",
    "total": "as totals only. Each stands on the day before its record was created.",
}


def warning(counts: Span) -> str:
    where = _WHERE_IT_STANDS[str(counts["period"])]
    return f"Usage imported from {counts['source']} is known {where}"


def is_finer(
    counts: Span, start: datetime | None, end: datetime, interval: str | None = None
) -> bool:
    """Ask about the time until just before ``end``, which may be cut into intervals."""
    if not (period := counts["period"]):
        return False
    first, last = midnight(as_day(counts["first_day"])), as_day(counts["last_day"])
    if period == "total":
        # A total is of all the time before it.
        after = midnight(last + DAY)
        return start < after if start else bool(interval) or end < after
    after = midnight(bucket_end(last, period) + DAY)

    def cuts(moment: datetime) -> bool:
        return first < moment < after and moment != midnight(
            bucket_end(moment.date() - DAY, period) + DAY
        )

    is_cut_up = _UNITS.index(interval or period) < _UNITS.index(period)
    start = start or first
    return start < after and first < end and (is_cut_up or cuts(start) or cuts(end))

"""Warns of an answer that is finer than the imported counts which it may include."""

from collections.abc import Iterator
from datetime import datetime

from ...catalog.dimensions import SOURCE
from ...events import sources
from ...utils import DAY, GRANULARITIES, as_day, bucket_end, midnight, spelling
from .periods import Span
from .schema import Question

_UNITS = ("hour", *GRANULARITIES)
_WHERE_IT_STANDS = {
    "day": "by day only. Each day's count stands in its first hour.",
    "month": "by month only. Each month's count stands on its first day.",
    "year": "by year only. Each year's count stands on its first day.",
    "total": "as totals only. Each stands on the day before its record was created.",
}


def warnings(question: Question, scope: str, span: Span) -> Iterator[str]:
    wanted = set(map(spelling, question.filters.get(SOURCE, ())))
    for own in sources.spans(scope):
        is_wanted = not wanted or spelling(own["source"]) in wanted
        if is_wanted and own["period"] and _is_finer(question, span, own):
            yield (
                f"Usage imported from {own['source']} is known "
                f"{_WHERE_IT_STANDS[own['period']]}"
            )


def _is_finer(question: Question, span: Span, counts: sources.Span) -> bool:
    period, last = str(counts["period"]), as_day(counts["last_day"])
    if period == "total":
        # A total is of all the time before it.
        end = midnight(last + DAY)
        is_whole = question.period == "all" and span.end >= end
        return span.start < end and bool(question.interval or not is_whole)
    start = midnight(as_day(counts["first_day"]))
    end = midnight(bucket_end(last, period) + DAY)

    def cuts(moment: datetime) -> bool:
        before = moment.date() - DAY
        return start < moment < end and moment != midnight(
            bucket_end(before, period) + DAY
        )

    interval = question.interval or period
    is_cut_up = _UNITS.index(interval) < _UNITS.index(period)
    overlaps = span.start < end and start < span.end
    return overlaps and (is_cut_up or cuts(span.start) or cuts(span.end))

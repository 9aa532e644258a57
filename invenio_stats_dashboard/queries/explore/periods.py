"""Periods as people write them, and the intervals into which they are cut."""

from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from dateutil.relativedelta import relativedelta

from ...errors import InvalidInputError, shown
from ...utils import DAY, GRANULARITIES, Json, bucket_end, midnight, read_date

PERIODS = ("day", "7d", "30d", "month", "12mo", "year", "all", "custom")
INTERVALS = ("hour", *GRANULARITIES)
COMPARISONS = ("previous_period", "year_over_year")

#: Where ``all`` starts, until the first day that has anything is known.
BEGINNING = datetime.min.replace(tzinfo=UTC)
SECOND, _YEAR = timedelta(seconds=1), relativedelta(years=1)
_LENGTHS: dict[str, timedelta | relativedelta] = {
    "year": _YEAR,
    "month": relativedelta(months=1),
    "day": DAY,
    "second": SECOND,
}


class Span(NamedTuple):
    """From ``start`` until just before ``end``."""

    start: datetime
    end: datetime

    @property
    def first_day(self) -> date:
        return self.start.date()

    @property
    def last_day(self) -> date:
        return (self.end - SECOND).date()

    @property
    def is_whole_days(self) -> bool:
        return all(moment == midnight(moment) for moment in self)

    def matching(self, field: str) -> Json:
        """Old event indices differ in date format, so this names its own."""
        bounds = {"gte": self.start.isoformat(), "lt": self.end.isoformat()}
        return {"range": {field: {**bounds, "format": "strict_date_optional_time"}}}

    def described(self) -> dict[str, str]:
        """Give both ends, inclusive: as days if they are whole ones."""
        if self.is_whole_days:
            return {"start_date": str(self.first_day), "end_date": str(self.last_day)}
        return {"start_date": stamp(self.start), "end_date": stamp(self.end - SECOND)}


def stamp(moment: datetime) -> str:
    return moment.isoformat(timespec="seconds").replace("+00:00", "Z")


def _named(text: str) -> Span:
    """Read a year, a month, a day or a second, with room for a period before and after."""
    start, unit = read_date(text) or (BEGINNING, "")
    if 2 <= start.year <= 9997:
        return Span(start, start + _LENGTHS[unit])
    raise InvalidInputError(
        f"date: {shown(text.strip().upper())} is not a date of the form YYYY-MM-DD. A "
        "month (2026-01), a year or a timestamp (2026-01-31T12:00:00+01:00) will do too."
    )


def resolve(period: str | None, given: str | None, today: date) -> tuple[str, Span]:
    """Give the period's name and span. A range, a month or a year implies ``custom``."""
    named = [_named(part) for part in given.split(",")] if given else []
    if period is None:
        is_range = len(named) > 1 or any(span.end - span.start > DAY for span in named)
        period = "custom" if is_range else "30d"
    if period == "custom":
        if not 0 < len(named) < 3 or named[0].start >= named[-1].end:
            raise InvalidInputError(
                "date: a custom period is two dates in order, such as 2026-01-01,2026-01-31."
            )
        return period, Span(named[0].start, named[-1].end)
    if len(named) > 1:
        raise InvalidInputError(
            f"date: two dates need period=custom, and not {period}."
        )
    last = midnight(named[0].last_day if named else today)
    start = {
        "day": last,
        "7d": last - 6 * DAY,
        "30d": last - 29 * DAY,
        "month": last.replace(day=1),
        "12mo": last.replace(day=1) - relativedelta(months=11),
        "year": last.replace(month=1, day=1),
        "all": BEGINNING,
    }[period]
    return period, Span(start, last + DAY)


def earlier(span: Span, comparison: str) -> Span:
    """Give the span to compare with. Before whole months come as many whole months."""
    is_months = span.is_whole_days and span.start.day == span.end.day == 1
    with suppress(OverflowError, ValueError):
        if comparison == "year_over_year":
            # The last day is moved, and not the one after it. For a span of just 29
            # February, which has no counterpart, that gives the 28th.
            last = timedelta(0) if is_months else SECOND
            start, end = span.start - _YEAR, span.end - last - _YEAR + last
            return Span(start, max(end, start + SECOND))
        if is_months:
            return Span(span.start - relativedelta(span.end, span.start), span.start)
        return Span(span.start - (span.end - span.start), span.start)
    raise InvalidInputError("compare: there is no period before this one.")


def starts(span: Span, interval: str) -> Iterator[datetime]:
    """Yield the start of each calendar interval; the first is clipped to the span."""
    moment = span.start
    while moment < span.end:
        yield moment
        if interval == "hour":
            moment = moment.replace(minute=0, second=0) + timedelta(hours=1)
        else:
            moment = midnight(bucket_end(moment.date(), interval) + DAY)


class Grid:
    """A span and its intervals; without an ``interval`` it is a single one."""

    def __init__(self, span: Span, interval: str | None = None) -> None:
        self.span, self.interval = span, interval
        self.starts = list(starts(span, interval)) if interval else [span.start]
        self._millis = [start.timestamp() * 1000 for start in self.starts]

    def position(self, millis: float) -> int:
        """Give the interval that holds a moment, or that a calendar bucket begins."""
        return max(bisect_right(self._millis, millis) - 1, 0)

    def counterpart(self, position: int, before: "Grid", how: str | None) -> int | None:
        """Give the interval to compare with. A leap day has none, and shifts no other."""
        if how == "year_over_year" and self.interval in ("hour", "day"):
            start = self.starts[position]
            same = before.position((start - _YEAR).timestamp() * 1000)
            return same if before.starts[same].day == start.day else None
        return position if position < len(before.starts) else None

    def name(self, position: int) -> str:
        start = self.starts[position]
        return stamp(start) if self.interval == "hour" else str(start.date())

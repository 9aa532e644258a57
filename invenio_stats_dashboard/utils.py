"""Small helpers for dates, batches and digests. Every day and moment is in UTC."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import UTC, date, datetime, timedelta
from typing import Any, TypeVar
from unicodedata import normalize

import orjson
from dateutil.relativedelta import relativedelta

from .errors import InvalidInputError, shown

#: A request to OpenSearch, its answer, or a report. What we store has a type of its own.
Json = dict[str, Any]
T = TypeVar("T")
DAY = timedelta(days=1)
GRANULARITIES = ("day", "week", "month", "quarter", "year")

#: Neither PostgreSQL nor JSON can carry these.
NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_CALENDAR = re.compile(r"([0-9]{4})(?:[-/.]([0-9]{1,2})(?:[-/.]([0-9]{1,2}))?)?")
_TIMESTAMP = re.compile(
    r"(\d{4}-\d\d-\d\d)[T ](\d\d[\d:.]*) ?(Z|[-+ ]?\d\d:?(?:\d\d)?)?"
)


def batches(
    items: Iterable[T], limit: float, weight: Callable[[T], float] = lambda item: 1
) -> Iterator[list[T]]:
    """Cut items into lists whose weights stay within a limit; a heavier item goes alone."""
    batch: list[T] = []
    total: float = 0
    for item in items:
        if total + (own := weight(item)) > limit and batch:
            yield batch
            batch, total = [], 0
        batch.append(item)
        total += own
    if batch:
        yield batch


@contextmanager
def set_within(variable: ContextVar[T], value: T) -> Iterator[None]:
    """Give a context variable a value for the length of a block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def digest(value: Any) -> str:
    """Give a short, stable fingerprint of anything that JSON can hold."""
    text = orjson.dumps(value, option=orjson.OPT_SORT_KEYS)
    return hashlib.blake2b(text, digest_size=16).hexdigest()


def spelling(text: str) -> str:
    """Reduce a text to what matters in a comparison: no letter case, no stray spaces."""
    return " ".join(normalize("NFC", text).casefold().split())


def now() -> datetime:
    return datetime.now(UTC)


def today() -> date:
    return now().date()


def as_moment(value: datetime | str) -> datetime:
    """Make an aware UTC time. A naive one is UTC already, as InvenioRDM's are."""
    moment = datetime.fromisoformat(value) if isinstance(value, str) else value
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def in_utc(moment: datetime | str) -> str:
    """Write a moment for people, to the minute."""
    return f"{as_moment(moment):%Y-%m-%d %H:%M} UTC"


def as_day(value: date | str) -> date:
    return as_moment(value).date() if isinstance(value, datetime | str) else value


def optional_day(value: date | str | None) -> date | None:
    return as_day(value) if value else None


def read_date(text: str) -> tuple[datetime, str] | None:
    """Read what someone typed: give its first moment and its unit, or None.

    The unit is ``year``, ``month``, ``day`` or, for a timestamp, ``second``.
    """
    text = text.strip().upper()
    with suppress(OverflowError, ValueError):
        if found := _CALENDAR.fullmatch(text):
            year, month, day = (int(part or 1) for part in found.groups())
            unit = "day" if found[3] else "month" if found[2] else "year"
            return datetime(year, month, day, tzinfo=UTC), unit
        if found := _TIMESTAMP.fullmatch(text):
            # The plus of an offset arrives as a space, unless the URL escapes it.
            offset = re.sub(r"^ ?(?=\d)", "+", found[3] or "")
            moment = as_moment(f"{found[1]}T{found[2]}{offset}")
            return moment.replace(microsecond=0), "second"
    return None


def parse_day(value: object) -> date:
    """Read a date, ``YYYY-MM-DD``, or a timestamp as its UTC day; refuse all else."""
    text = value.isoformat() if isinstance(value, date) else value
    is_iso = isinstance(text, str) and re.match(r"\s*\d{4}-\d\d-\d\d", text)
    if is_iso and (found := read_date(str(text))):
        return found[0].date()
    raise InvalidInputError(f"{shown(value)} is not a date of the form YYYY-MM-DD")


def midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day, tzinfo=UTC)


def days_between(first: date, last: date) -> list[date]:
    """List the days from one to the other, both included."""
    return [first + DAY * n for n in range((last - first).days + 1)]


def runs_of(days: Iterable[date]) -> list[tuple[date, date]]:
    """Give the first and the last day of each run of consecutive days."""
    runs: list[tuple[date, date]] = []
    for day in sorted(days):
        first = runs.pop()[0] if runs and runs[-1][1] + DAY == day else day
        runs.append((first, day))
    return runs


def bucket_end(day: date, granularity: str) -> date:
    """Give the last day of the ISO week, month, quarter or year that holds a day."""
    if granularity == "day":
        return day
    if granularity == "week":
        return day + DAY * min(6 - day.weekday(), (date.max - day).days)
    months = {"month": 1, "quarter": 3, "year": 12}[granularity]
    return day + relativedelta(month=day.month + -day.month % months, day=31)


def buckets(first: date, last: date, granularity: str) -> Iterator[tuple[date, date]]:
    """Cut a range into calendar buckets, the first and last clipped to it."""
    while (end := bucket_end(first, granularity)) < last:
        yield first, end
        first = end + DAY
    yield first, last

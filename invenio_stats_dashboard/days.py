"""UTC days and moments, and the calendar buckets that days fall into."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta

from dateutil.relativedelta import relativedelta

DAY = timedelta(days=1)
GRANULARITIES = ("day", "week", "month", "quarter", "year")


def now() -> datetime:
    return datetime.now(UTC)


def today() -> date:
    return now().date()


def as_moment(value: datetime | str) -> datetime:
    """Make an aware UTC time. A naive one is UTC already, as the host's are."""
    moment = datetime.fromisoformat(value) if isinstance(value, str) else value
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def in_utc(moment: datetime | str) -> str:
    """Write a moment for people, to the minute."""
    return f"{as_moment(moment):%Y-%m-%d %H:%M} UTC"


def as_day(value: date | str) -> date:
    return as_moment(value).date() if isinstance(value, datetime | str) else value


def optional_day(value: date | str | None) -> date | None:
    return as_day(value) if value else None


def midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day, tzinfo=UTC)


def days_between(first: date, last: date) -> list[date]:
    """List the days from one to the other, both included."""
    return [first + DAY * n for n in range((last - first).days + 1)]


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

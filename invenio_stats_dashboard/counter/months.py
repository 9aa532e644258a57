"""Calendar months, each given as its first day."""

from datetime import date

from ..utils import DAY, bucket_end, buckets, today


def month_of(day: date) -> date:
    return day.replace(day=1)


def month_end(day: date) -> date:
    return bucket_end(day, "month")


def last_month() -> date:
    return month_of(month_of(today()) - DAY)


def months_between(first: date, last: date) -> list[date]:
    """List the months that hold these two days, and those between."""
    if first > last:
        return []
    return [start for start, _ in buckets(month_of(first), last, "month")]


def label(month: date) -> str:
    return month.isoformat()[:7]


def span_label(months: list[date]) -> str:
    first, last = label(months[0]), label(months[-1])
    return first if first == last else f"{first} to {last}"

"""The days on which an import would add to usage that the figures have already."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from datetime import date

from ..events import sources, usage_log
from ..opensearch.client import counts_by_day, groups, refresh
from ..opensearch.dsl import any_of, by_field, by_time, where
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import as_day, batches, bucket_end, days_between, runs_of, spelling
from .identifiers import Target
from .landing_pages import IS_OURS
from .rows import TOTAL

_SOURCE = by_field("imported_from", with_missing=True)
_PERIOD = by_field("imported_period", with_missing=True)
_DAY = by_time("timestamp", "day", format="strict_date")


def days_of(periods: Iterable[tuple[date, str | None]]) -> set[date]:
    """Give the days that some hits and counts cover. A total covers none in particular."""
    return {
        day
        for first, period in periods
        if period != TOTAL
        for day in days_between(first, bucket_end(first, period or "day"))
    }


def overlaps(
    source: str, days: set[date], with_totals: Sequence[Target], with_own: bool
) -> dict[str | None, set[date]]:
    """Give the shared days by the other source's name; None stands for the site."""
    refresh(usage_log.indices())
    found: dict[str | None, set[date]] = {}
    if with_own and days:
        figures = ",".join(prefixed(names.figures_alias(k)) for k in usage_log.KINDS)
        during = where(usage_log.between(min(days), max(days)), unless=[IS_OURS])
        found[None] = days.intersection(
            counts_by_day(f"{usage_log.alias()},{figures}", during)
        )
    for (name, own, day), _ in groups(
        usage_log.imported(), where(), _SOURCE, _PERIOD, _DAY
    ):
        first = as_day(day)
        # A total is of all the time before it.
        theirs = (
            {d for d in days if d <= first} if own == TOTAL else days_of([(first, own)])
        )
        found.setdefault(name, set()).update(days & theirs)
    for name, day in _before_creation(with_totals):
        found.setdefault(name, set()).add(day)
    return {
        name: own
        for name, own in found.items()
        if own and (name is None or spelling(name) != spelling(source))
    }


def with_mixed_periods(source: str, periods: Collection[tuple[date, str]]) -> set[date]:
    """Give the import's days that its source would have by two kinds of period."""
    stored = groups(sources.indices(source), where(), _PERIOD, _DAY)
    every = {*periods, *((as_day(day), own or "") for (own, day), _ in stored)}
    kinds = Counter(day for own in every for day in days_of([own]))
    return {day for day in days_of(periods) if kinds[day] > 1}


def _before_creation(targets: Sequence[Target]) -> Iterable[tuple[str | None, date]]:
    """Yield each source's first day of a record's use, where that was before its creation."""
    first = {"first": {"min": {"field": "timestamp", "format": "strict_date"}}}
    for some in batches(targets, 10_000):
        created = {target.id: target.created.date() for target in some}
        query = where(any_of("recid", created), usage_log.plausibly_dated())
        found = groups(
            usage_log.indices(), query, _SOURCE, by_field("recid"), inner=first
        )
        for (name, record), own in found:
            if (day := as_day(own["first"]["value_as_string"])) < created[record]:
                yield name, day


def described(days: Collection[date], most: int = 8) -> str:
    """Name some days as runs of days."""
    texts = [str(a) if a == b else f"{a} to {b}" for a, b in runs_of(days)]
    if len(texts) > most:
        texts[most - 1 : -1] = ["..."]
    return f"{len(days):,} day(s): {', '.join(texts)}"

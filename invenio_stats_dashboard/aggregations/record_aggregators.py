"""The six record series, and which days their deltas must count."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any

from ..catalog.series import RECORD_SERIES, SeriesDocument, series_of
from ..errors import WaitingError
from ..opensearch import state
from ..opensearch.client import buckets_by_day
from ..opensearch.dsl import on_days, where
from ..records import membership_log
from ..records.backfill import STATE, backfill, is_complete
from ..search_indices.names import prefixed
from ..utils import DAY, batches
from .base import SeriesAggregator
from .job import Job
from .plan import Plan, read_plans
from .record_windows import WINDOW_MOVES, count_window, record_counter
from .stages import Source, aggregate

#: The ``rules`` of deltas that have their owners. Format 1's have none.
_RULES = "with owners"


class RecordsAggregator(SeriesAggregator):
    def prepare_own_log(self) -> None:
        if not is_complete():
            backfill()

    @classmethod
    def run_together(cls, aggregators: Sequence[Any], job: Job) -> dict[str, int]:
        stored = state.read(STATE, *map(state.progress_id, RECORD_SERIES))
        if not is_complete(stored):
            raise WaitingError("The record series wait for the membership log.")
        plans = read_plans(aggregators, job, stored)
        deltas = [plan for plan in plans.values() if plan.series.is_delta]
        source = Source(record_counter, _sizes, WINDOW_MOVES)
        return aggregate(plans, lambda: _plan(deltas, job), source)

    def count_deltas(
        self, first: date | None, job: Job
    ) -> Iterator[tuple[date, SeriesDocument]]:
        self.prepare_own_log()
        sizes = membership_log.moves_by_day(str(self.series.basis), first, job.last_day)
        for days in batches(sorted(sizes), WINDOW_MOVES, sizes.__getitem__):
            (deltas,) = count_window({self.series.deltas: days}, job.scopes).values()
            yield from deltas.documents()


def _plan(plans: Iterable[Plan], job: Job) -> None:
    """Add to the days that the log's writers have noted those which were never counted."""
    today = job.began.date()
    oldest = cache(lambda: membership_log.first_day(where()) or today)
    for plan in plans:
        series, own, reached = plan.series, plan.progress, plan.progress.reach()
        plan.is_full |= own.rules != _RULES
        if job.moves_bookmark:
            own.rules = _RULES
        first = date.min if plan.is_full or not reached else reached + DAY
        days = set[date]()
        if (first := min(first, plan.start or first)) <= today:
            days.update(membership_log.moves_by_day(str(series.basis), first, today))
            stored = on_days(series.date_field, first, today)
            days.update(
                buckets_by_day(prefixed(series.alias), stored, series.date_field)
            )
        if not reached or reached < today - DAY:
            # The catch-up limit counts from the first record, whenever that was published.
            reached = max(reached or date.min, oldest() - DAY)
        plan.last_day = plan.stop_after("until", reached)
        plan.add_days(days)


def _sizes(plans: list[Plan]) -> Mapping[date, int]:
    sizes: Counter[date] = Counter()
    if len(days := set().union(*(plan.days for plan in plans))) > 5:
        for plan in plans:
            sizes += membership_log.moves_by_day(
                str(plan.series.basis), min(days), max(days)
            )
    return sizes


class CommunityRecordsDeltaCreatedAggregator(RecordsAggregator):
    """Each day's additions and removals, a record counting from its creation."""

    series = series_of("records", "delta", "created")


class CommunityRecordsDeltaAddedAggregator(RecordsAggregator):
    """Each day's additions and removals, a record counting from when it joined."""

    series = series_of("records", "delta", "added")


class CommunityRecordsDeltaPublishedAggregator(RecordsAggregator):
    """Each day's additions and removals, a record counting from its publication date."""

    series = series_of("records", "delta", "published")


class CommunityRecordsSnapshotCreatedAggregator(RecordsAggregator):
    """The holdings on each day, a record counting from its creation."""

    series = series_of("records", "snapshot", "created")


class CommunityRecordsSnapshotAddedAggregator(RecordsAggregator):
    """The holdings on each day, a record counting from when it joined."""

    series = series_of("records", "snapshot", "added")


class CommunityRecordsSnapshotPublishedAggregator(RecordsAggregator):
    """The holdings on each day, a record counting from its publication date."""

    series = series_of("records", "snapshot", "published")

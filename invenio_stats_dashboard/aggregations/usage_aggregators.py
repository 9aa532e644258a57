"""The two usage series."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from ..catalog.series import USAGE_SERIES, SeriesDocument, series_of
from ..events import usage_log
from ..events.migration.workers import migrate_pending
from ..opensearch import state
from ..opensearch.capacity import require_capacity
from ..opensearch.client import refresh
from ..records import backfill
from ..settings import page_size
from . import usage_windows
from .base import SeriesAggregator
from .job import Job
from .plan import Plan, read_plans
from .stages import Source, aggregate
from .usage_plan import plan_usage


class UsageAggregator(SeriesAggregator):
    def prepare_own_log(self) -> None:
        require_capacity()
        migrate_pending()

    @classmethod
    def run_together(cls, aggregators: Sequence[Any], job: Job) -> dict[str, int]:
        refresh(usage_log.indices())
        stored = state.read(backfill.STATE, *map(state.progress_id, USAGE_SERIES))
        plans = read_plans(aggregators, job, stored)
        most = usage_windows.WINDOW_PAGES * page_size()
        source = Source(usage_windows.usage_counter, _sizes, most)
        return aggregate(
            plans, lambda: plan_usage(plans, backfill.is_upgraded(stored)), source
        )

    def count_deltas(
        self, first: date | None, job: Job
    ) -> Iterator[tuple[date, SeriesDocument]]:
        return usage_windows.unstored_deltas(first, job.last_day, job.began)


def _sizes(plans: list[Plan]) -> Mapping[date, int]:
    return usage_log.events_by_day(
        usage_log.between(min(plans[0].days), max(plans[0].days))
    )


class CommunityUsageDeltaAggregator(UsageAggregator):
    """Each day's views and downloads."""

    series = series_of("usage", "delta")


class CommunityUsageSnapshotAggregator(UsageAggregator):
    """The views and downloads up to each day."""

    series = series_of("usage", "snapshot")

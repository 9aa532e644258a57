"""The two usage series, from one read of the changed days."""

import time
from bisect import bisect_left
from collections.abc import Container, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from datetime import date
from itertools import groupby
from typing import Any

from ..catalog.series import SeriesDocument, series_of
from ..counting.numbering import NameTable
from ..counting.usage_deltas import count_day, delta_documents
from ..counting.usage_snapshots import RunningTotals
from ..events import usage_log
from ..events.flagging import EventFlagger
from ..events.migration.workers import migrate_pending
from ..events.reader import DayHits
from ..opensearch import state
from ..opensearch.bulk import BulkWriter, write
from ..opensearch.capacity import require_capacity
from ..opensearch.client import refresh
from ..opensearch.dsl import where
from ..runtime.gc_threshold import rare_collections
from ..runtime.locks import check_leases
from ..runtime.parallel import shared_out
from ..runtime.progress_bars import progress_bar
from ..search_indices.names import prefixed
from ..settings import earliest_event_day, page_size, workers
from ..utils import DAY, batches, days_between
from .base import SeriesAggregator
from .job import Job
from .usage_checkpoints import Checkpoints, fresh_totals, is_worth_keeping
from .usage_plan import UsagePlan, first_day, plan_usage
from .usage_windows import WindowReader, unpacked, write_window
from .writer import SeriesWriter

#: The most pages of events, and the most days, in a window.
_WINDOW_PAGES = 8
_WINDOW_DAYS = 366
_COMMIT_SECONDS = 60


class UsageAggregator(SeriesAggregator):
    def prepare_own_log(self) -> None:
        require_capacity()
        migrate_pending()

    @classmethod
    def run_together(cls, aggregators: Sequence[Any], job: Job) -> dict[str, int]:
        refresh(usage_log.alias())
        with rare_collections(), BulkWriter() as bulk:
            return _UsageRun(plan_usage(aggregators, job), job, bulk).run()

    def documents(self, job: Job) -> Iterator[tuple[date, SeriesDocument]]:
        refresh(usage_log.alias())
        totals = fresh_totals()
        first = job.start if self.series.is_delta else None
        sizes = usage_log.events_by_day(
            usage_log.between(first or earliest_event_day(), job.last_day)
        )
        flagger = EventFlagger(totals.name_table, job.began)
        for window in _windows(sorted(sizes), sizes, set()):
            for day, views, downloads in flagger.flagged_days(window):
                counts = count_day(totals.name_table, views, downloads)
                if self.series.is_delta:
                    made = delta_documents(totals.name_table, day, counts)
                else:
                    totals.add(counts)
                    made = totals.documents(day, counts)
                yield from ((day, document) for document in made)


class CommunityUsageDeltaAggregator(UsageAggregator):
    """Each day's views and downloads."""

    series = series_of("usage", "delta")


class CommunityUsageSnapshotAggregator(UsageAggregator):
    """The views and downloads up to each day."""

    series = series_of("usage", "snapshot")


def _windows(
    days: list[date], sizes: Mapping[date, int], ends: set[date]
) -> Iterator[list[date]]:
    """Cut days into windows that are read at once; each of ``ends`` closes one."""
    most, closing_days = _WINDOW_PAGES * page_size(), sorted(ends)
    for _, run in groupby(days, lambda day: bisect_left(closing_days, day)):
        yield from batches(
            run, most, lambda d: max(sizes.get(d, 0), most / _WINDOW_DAYS)
        )


class _UsageRun:
    """Reads the planned days in order, and feeds each series its share."""

    def __init__(self, plans: list[UsagePlan], job: Job, bulk: BulkWriter) -> None:
        self._plans, self._job, self._bulk = plans, job, bulk
        self._writers = {p.name: SeriesWriter(p.series, bulk, job.began) for p in plans}
        self._totals: RunningTotals | None = None
        self._checkpoints: Checkpoints | None = None
        #: The days to add to the running totals, and those after which to store them.
        self._replayed: set[date] = set()
        self._stored_after: set[date] = set()
        self._has_unsaved = False

    def run(self) -> dict[str, int]:
        self._resume_totals()
        days = sorted(self._replayed.union(*(plan.days for plan in self._plans)))
        if days:
            self._count(days)
        self._commit(date.max)
        if self._checkpoints and self._job.moves_bookmark:
            self._checkpoints.thin_out(self._job.began.date())
        return {name: writer.written for name, writer in self._writers.items()}

    def _resume_totals(self) -> None:
        plans = [
            p for p in self._plans if not p.series.is_delta and (p.days or p.deferred)
        ]
        if not plans:
            return
        today = self._job.began.date()
        first = min(min(plan.days | plan.deferred) for plan in plans)
        if any(plan.is_full for plan in plans):
            first = date.min
        self._checkpoints = Checkpoints()
        self._checkpoints.discard_from(first)
        if wanted := set().union(*(plan.days for plan in plans)):
            day, self._totals = self._checkpoints.latest_before(first)
            start = day + DAY if day else first_day(plans[0].series, today)
            self._replayed = set(days_between(min(start, *wanted), max(wanted)))
        if self._replayed and self._job.moves_bookmark:
            self._stored_after = {
                d for d in self._replayed if is_worth_keeping(d, today)
            }
            self._stored_after |= {max(self._replayed)} - {today}

    def _count(self, days: list[date]) -> None:
        sizes = usage_log.events_by_day(where(usage_log.between(days[0], days[-1])))
        windows = list(_windows(days, sizes, self._stored_after))
        name_table = self._totals.name_table if self._totals else NameTable()
        events = sum(sizes.get(day, 0) for day in days)
        is_shared = workers() > 1 and events > _WINDOW_PAGES * page_size()
        source = self._from_helpers if is_shared else self._from_the_log
        committed = time.monotonic()
        with (
            progress_bar("Usage series", events, "events") as advance,
            closing(source(windows, sizes, name_table)) as all_hits,
        ):
            for window, hits in zip(windows, all_hits, strict=True):
                days_of = {
                    self._writers[plan.name]: plan.days.intersection(window)
                    for plan in self._plans
                    if not (is_shared and plan.series.is_delta)
                }
                self._has_unsaved |= write_window(
                    hits,
                    name_table,
                    days_of,
                    self._job.scopes,
                    self._totals,
                    self._replayed,
                )
                advance(sum(sizes.get(day, 0) for day in window))
                check_leases()
                if window[-1] in self._stored_after and self._has_unsaved:
                    assert self._checkpoints and self._totals
                    self._checkpoints.save(window[-1], self._totals)
                    self._has_unsaved = False
                if time.monotonic() - committed > _COMMIT_SECONDS:
                    self._commit(window[-1])
                    committed = time.monotonic()

    def _from_the_log(
        self, windows: list[list[date]], used: Container[date], name_table: NameTable
    ) -> Generator[Iterable[DayHits], None, None]:
        flagger = EventFlagger(name_table, self._job.began)
        for window in windows:
            require_capacity()
            yield flagger.flagged_days(
                [day for day in window if day in used], self._bulk
            )

    def _from_helpers(
        self, windows: list[list[date]], used: Container[date], name_table: NameTable
    ) -> Generator[Iterable[DayHits], None, None]:
        """Have the windows read, and their deltas written, by all workers."""
        of_deltas = [plan for plan in self._plans if plan.series.is_delta]
        due = set().union(*(plan.days for plan in of_deltas))
        shares = [([d for d in w if d in used], due.intersection(w)) for w in windows]
        options = {"began": self._job.began, "scopes": self._job.scopes}
        with shared_out(WindowReader, options, shares) as results:
            for result in results:
                require_capacity()
                written, hits = unpacked(result, name_table)
                for plan in of_deltas:
                    self._writers[plan.name].written += written
                yield hits

    def _commit(self, done: date) -> None:
        """Record the progress, in an order in which a crash loses no dirty day."""
        self._bulk.flush()
        if any(plan.days for plan in self._plans):
            written = [prefixed(plan.series.alias) for plan in self._plans]
            refresh(",".join([*written, usage_log.alias()]))
        check_leases()
        taken = []
        if self._job.moves_bookmark:
            taken = [id_ for plan in self._plans for id_ in plan.notes]
            write(
                encoded for plan in self._plans for encoded in plan.note_actions(done)
            )
        advancing = [
            encoded for plan in self._plans for encoded in plan.progress_actions(done)
        ]
        write([*advancing, *map(state.delete_action, taken)])

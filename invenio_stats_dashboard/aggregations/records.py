"""The six record series. A scope that has changed is counted again from the log."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from ..counting.records import Stay, record_documents
from ..counting.shapes import Json, Series, series_of
from ..days import DAY
from ..garbage import rare_collections
from ..locks import check_leases
from ..membership import log
from ..membership.backfill import require_complete
from ..meters import meter
from ..search_indices import state
from ..search_indices.bulk import BulkWriter, write
from ..search_indices.capacity import require_capacity
from ..search_indices.client import groups, on_days, prefixed, refresh, where
from ..settings import breakdowns, counting_fingerprint, top_limit
from . import bookmarks
from .base import SeriesAggregator
from .job import Job
from .writer import SeriesWriter

#: Membership events read at a time; a larger scope is read by itself.
_BATCH = 20_000


@dataclass
class _Plan:
    """One series' share of a sweep."""

    name: str
    writer: SeriesWriter
    progress: state.Progress
    last_day: date

    @property
    def series(self) -> Series:
        return self.writer.series


class RecordsAggregator(SeriesAggregator):
    @classmethod
    def sweep(cls, aggregators: Sequence[Any], job: Job) -> dict[str, int]:
        require_complete()
        progress = state.read_progress(a.series for a in aggregators)
        since = bookmarks.read((a.name for a in aggregators), job.began)
        oldest = log.first_day(where()) or job.last_day
        with rare_collections(), BulkWriter() as bulk:
            plans = []
            for aggregator in aggregators:
                own = progress[aggregator.series]
                reached = own.reach() or oldest - DAY
                # Days that are written already stay right, whatever the job's end.
                last_day = max(job.stop_after(reached), own.reach() or date.min)
                writer = SeriesWriter(aggregator.series, bulk, job.began)
                plans.append(_Plan(aggregator.name, writer, own, last_day))
            sizes = _scopes_to_count(plans, since, job)
            with meter("Record series", len(sizes), "scopes") as advance:
                for scopes in _batches(sizes):
                    require_capacity()
                    _count(plans, scopes)
                    advance(len(scopes))
        if sizes:
            refresh(",".join(prefixed(plan.series.alias) for plan in plans))
        check_leases()
        write(encoded for plan in plans for encoded in _committing(plan, job))
        return {plan.name: plan.writer.written for plan in plans}

    def documents(self, job: Job) -> Iterator[tuple[date, Json]]:
        require_complete()
        for scopes in _batches(_sizes(job.scopes)):
            for scope, stays in log.stays(scopes, breakdowns()).items():
                basis = str(self.series.basis)
                for day, delta, snapshot in _documents(
                    scope, basis, stays, job.last_day
                ):
                    yield day, delta if self.series.is_delta else snapshot


def _sizes(scopes: Sequence[str] | None) -> dict[str, int]:
    if scopes is None:
        return log.scope_sizes(where())
    named = where({"terms": {"community_id": list(scopes)}})
    return dict.fromkeys(scopes, 0) | log.scope_sizes(named)


def _scopes_to_count(
    plans: list[_Plan], since: Mapping[str, datetime], job: Job
) -> dict[str, int]:
    """Give the scopes that may have changed, and the number of events of each."""
    if job.scopes is not None:
        return _sizes(job.scopes)
    causes = []
    for plan in plans:
        reached = plan.progress.reach()
        is_current = plan.progress.fingerprint == counting_fingerprint()
        if job.start or job.ignore_bookmark or plan.name not in since:
            is_current = False
        if reached is None or not is_current:
            aliases = ",".join(prefixed(plan.series.alias) for plan in plans)
            stored = groups(aliases, where(), {"terms": {"field": "community_id"}})
            return {bucket["key"]: 0 for bucket in stored} | _sizes(None)
        causes.append(log.changed_since(since[plan.name]))
        causes.append(log.starts_or_ends(reached, plan.last_day))
    changed = log.scope_sizes({"bool": {"should": causes}})
    return _sizes(list(changed)) if changed else {}


def _batches(sizes: Mapping[str, int]) -> Iterator[list[str]]:
    batch: list[str] = []
    total = 0
    for scope, size in sizes.items():
        if batch and total + size > _BATCH:
            yield batch
            batch, total = [], 0
        batch.append(scope)
        total += size + 1
    if batch:
        yield batch


def _documents(
    scope: str, basis: str, stays: list[Stay], last_day: date
) -> Iterator[tuple[date, Json, Json]]:
    keep_all = {breakdown.name for breakdown in breakdowns() if breakdown.keeps_all}
    return record_documents(scope, basis, stays, last_day, keep_all, top_limit())


def _count(plans: list[_Plan], scopes: list[str]) -> None:
    stays = log.stays(scopes, breakdowns())
    for basis in dict.fromkeys(str(plan.series.basis) for plan in plans):
        sharing = [plan for plan in plans if plan.series.basis == basis]
        for plan in sharing:
            days = on_days(plan.series.date_field, None, plan.last_day)
            plan.writer.begin({"terms": {"community_id": scopes}}, days)
        last_day = max(plan.last_day for plan in sharing)
        for scope, own in stays.items():
            for day, delta, snapshot in _documents(scope, basis, own, last_day):
                for plan in sharing:
                    if day <= plan.last_day:
                        plan.writer.put(
                            day, delta if plan.series.is_delta else snapshot
                        )
        for plan in sharing:
            plan.writer.finish()


def _committing(plan: _Plan, job: Job) -> Iterator[bytes]:
    plan.progress.advance(plan.last_day, job.scopes)
    if job.scopes is None or not plan.progress.updated:
        plan.progress.updated = job.began.isoformat()
    if job.moves_bookmark:
        plan.progress.fingerprint = counting_fingerprint()
        yield bookmarks.setting(plan.name, job.began)
    yield plan.progress.saving(plan.series)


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

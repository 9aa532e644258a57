"""The six record series: which scopes to count again, and how far each series has come."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from ..catalog.series import Series, SeriesDocument, series_of
from ..errors import WaitingError
from ..opensearch import state
from ..opensearch.bulk import write
from ..opensearch.client import counts_by, refresh
from ..opensearch.dsl import any_of, either, where
from ..records import membership_log
from ..records.backfill import backfill, is_complete
from ..runtime.locks import check_leases
from ..runtime.parallel import shared_out
from ..runtime.progress_bars import progress_bar
from ..search_indices.names import prefixed
from ..settings import breakdowns, counting_fingerprint, workers
from ..utils import DAY, Json, batches
from . import bookmarks
from .base import SeriesAggregator
from .job import Job
from .record_checkpoints import fresh_holdings
from .record_scopes import ScopeCounter

#: Membership events read at a time; a larger scope is read by itself.
_BATCH = 20_000


@dataclass
class _Plan:
    """One series' share of a read."""

    name: str
    series: Series
    progress: state.Progress
    last_day: date


class RecordsAggregator(SeriesAggregator):
    def prepare_own_log(self) -> None:
        if not is_complete():
            backfill()

    @classmethod
    def run_together(cls, aggregators: Sequence[Any], job: Job) -> dict[str, int]:
        if not is_complete():
            raise WaitingError("The record series wait for the membership log.")
        progress = state.read_progress(a.series for a in aggregators)
        since = bookmarks.read((a.name for a in aggregators), job.began)
        is_new = not all(own.reach() for own in progress.values())
        oldest = (is_new and membership_log.first_day(where())) or job.last_day
        plans = []
        for aggregator in aggregators:
            own = progress[aggregator.series]
            reached = own.reach() or oldest - DAY
            # Days that are written already stay right, whatever the job's end.
            last_day = max(job.stop_after(reached), own.reach() or date.min)
            plans.append(_Plan(aggregator.name, aggregator.series, own, last_day))
        resumes = _are_current(plans, since, job)
        sizes = _changed_scopes(plans, since) if resumes else _all_scopes(plans, job)
        written = _count(plans, sizes, job, resumes)
        if sizes:
            refresh(",".join(prefixed(plan.series.alias) for plan in plans))
        check_leases()
        write(encoded for plan in plans for encoded in _commit_actions(plan, job))
        return {plan.name: written[plan.series.key] for plan in plans}

    def documents(self, job: Job) -> Iterator[tuple[date, SeriesDocument]]:
        self.prepare_own_log()
        basis = str(self.series.basis)
        for scopes in _shares(_sizes(job.scopes)):
            for scope, stays in membership_log.stays(scopes, breakdowns()).items():
                days = fresh_holdings().advance(scope, basis, stays, job.last_day)
                for day, delta, snapshot in days:
                    yield day, delta if self.series.is_delta else snapshot


def _sizes(scopes: Sequence[str] | None) -> dict[str, int]:
    if scopes is None:
        return membership_log.scope_sizes(where())
    named = where(any_of("community_id", scopes))
    return dict.fromkeys(scopes, 0) | membership_log.scope_sizes(named)


def _are_current(plans: list[_Plan], since: Mapping[str, datetime], job: Job) -> bool:
    """Say whether the stored documents are right, but for the changes since a bookmark."""
    return not (job.scopes is not None or job.start or job.ignore_bookmark) and all(
        plan.name in since
        and plan.progress.reach()
        and plan.progress.fingerprint == counting_fingerprint()
        for plan in plans
    )


def _all_scopes(plans: list[_Plan], job: Job) -> dict[str, int]:
    """Give the job's scopes, and the number of events of each."""
    if job.scopes is not None:
        return _sizes(job.scopes)
    aliases = ",".join(prefixed(plan.series.alias) for plan in plans)
    return dict.fromkeys(counts_by(aliases, where(), "community_id"), 0) | _sizes(None)


def _changed_scopes(
    plans: list[_Plan], since: Mapping[str, datetime]
) -> dict[str, int]:
    causes = [membership_log.changed_since(min(since[plan.name] for plan in plans))]
    for reached, last in {(p.progress.reach() or date.min, p.last_day) for p in plans}:
        causes.append(membership_log.starts_or_ends(reached, last))
    changed = membership_log.scope_sizes(either(*causes))
    return _sizes(list(changed)) if changed else {}


def _shares(sizes: Mapping[str, int]) -> list[dict[str, int]]:
    return [dict(some) for some in batches(sizes.items(), _BATCH, lambda s: s[1] + 1)]


def _count(
    plans: list[_Plan], sizes: Mapping[str, int], job: Job, resumes: bool
) -> Counter[str]:
    """Write the scopes, with help if all must be counted anew; count by series."""
    last_days = {plan.series.key: plan.last_day for plan in plans}
    options: Json = {"last_days": last_days, "began": job.began, "resumes": resumes}
    shares = _shares(sizes)
    written: Counter[str] = Counter()
    is_shared = workers() > 1 and len(shares) > 1 and not resumes
    alone = nullcontext(map(ScopeCounter(**options).count, shares))
    with (
        progress_bar("Record series", len(sizes), "scopes") as advance,
        shared_out(ScopeCounter, options, shares) if is_shared else alone as results,
    ):
        for share, result in zip(shares, results, strict=True):
            written.update(result)
            advance(len(share))
    return written


def _commit_actions(plan: _Plan, job: Job) -> Iterator[bytes]:
    plan.progress.advance(plan.last_day, job.scopes)
    if job.scopes is None or not plan.progress.updated:
        plan.progress.updated = job.began.isoformat()
    if job.moves_bookmark:
        plan.progress.fingerprint = counting_fingerprint()
        yield bookmarks.save_action(plan.name, job.began)
    yield plan.progress.save_action(plan.series)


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

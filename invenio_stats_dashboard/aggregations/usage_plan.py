"""Which days each usage series must count, and the record of those that are done."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache
from typing import Any

from ..catalog.series import USAGE_SERIES, Series
from ..events import recounts, usage_log
from ..events.completeness import uncounted_days
from ..events.migration.months import last_ready_day
from ..events.recounts import recounted_through
from ..opensearch import state
from ..opensearch.bulk import write
from ..opensearch.client import earliest_day
from ..opensearch.dsl import where
from ..records import backfill
from ..search_indices.names import prefixed
from ..settings import counting_fingerprint, earliest_event_day, rules_fingerprint
from ..utils import DAY, as_moment, days_between, optional_day
from . import bookmarks
from .fixed_past import last_fixed_day
from .job import Job


@dataclass
class UsagePlan:
    """One series' share of a read."""

    name: str
    series: Series
    job: Job
    progress: state.Progress
    last_day: date
    #: Everything is counted again, so no checkpoint is to be trusted.
    is_full: bool
    #: The days to write now, and those that the job leaves for a later run.
    days: set[date] = field(default_factory=set)
    deferred: set[date] = field(default_factory=set)
    #: The notes of days to count again that this plan has taken over.
    notes: list[str] = field(default_factory=list)
    #: If the rules have changed: the last day that is under them, before and after this plan.
    recounts: tuple[date, date] | None = None

    def note_actions(self, done: date | None) -> Iterator[bytes]:
        """Make the write that notes what is still to do after a day."""
        left = self.deferred | {day for day in self.days if done is None or day > done}
        # Days beyond the series' reach need no note: every run looks there.
        left = {day for day in left if day <= self._furthest_reach()}
        self.notes = []
        if left:
            id_, encoded = state.recount_note(self.series, left)
            self.notes = [id_]
            yield encoded

    def _furthest_reach(self) -> date:
        reaches = [self.progress.through or "", *self.progress.scopes.values()]
        return optional_day(max(reaches)) or date.min

    def progress_actions(self, done: date) -> Iterator[bytes]:
        """Make the writes that say that the series is right up to a day."""
        job, progress = self.job, self.progress
        progress.advance(min(done, self.last_day), job.scopes)
        if (job.scopes is None and done >= self.last_day) or not progress.updated:
            progress.updated = job.began.isoformat()
        if job.moves_bookmark:
            progress.fingerprint = counting_fingerprint()
            yield bookmarks.save_action(self.name, job.began)
            if self.recounts and done >= self.recounts[0]:
                rules, until = rules_fingerprint(), min(done, self.recounts[1])
                is_all = until >= self._furthest_reach()
                progress.rules = rules if is_all else None
                progress.recounted = None if is_all else (rules, until.isoformat())
        yield progress.save_action(self.series)


def plan_usage(aggregators: Sequence[Any], job: Job) -> list[UsagePlan]:
    stored = state.read(backfill.STATE, *map(state.progress_id, USAGE_SERIES))
    of_both = state.progress_among(stored, USAGE_SERIES)
    recounts.note_days(uncounted_days(of_both))
    # Events take their file types and spellings from the log, so that comes first.
    may_recount = job.moves_bookmark and backfill.is_upgraded(stored)
    progress = {a.series: of_both[a.series] for a in aggregators}
    if job.moves_bookmark:
        _start_over_where_outdated(progress)
    since = bookmarks.read((a.name for a in aggregators), job.began)
    notes = recounts.read_notes()
    today = job.began.date()
    plausible = usage_log.between(earliest_event_day(), today)
    last_ready = last_ready_day(today)

    @cache
    def changed_since(moment: datetime) -> set[date]:
        return set(
            usage_log.events_by_day(where(plausible, usage_log.stored("gte", moment)))
        )

    @cache
    def last_kept_day() -> date:
        oldest = min(first_day(own, today) for own in USAGE_SERIES)
        return last_fixed_day(today) or oldest - DAY

    plans = []
    for aggregator in aggregators:
        series, own = aggregator.series, progress[aggregator.series]
        reached, (note_ids, noted) = own.reach(), notes[series.key]
        is_full = (
            (job.ignore_bookmark and not job.start)
            or aggregator.name not in since
            or own.fingerprint != counting_fingerprint()
        )
        if is_full or reached is None:
            oldest = first_day(series, today)
            days = set(days_between(oldest, today))
            reached = max(reached or date.min, oldest - DAY)
        else:
            # A run on a slow clock leaves out events that an earlier bookmark covers.
            counted = as_moment(own.updated or job.began) - state.OVERLAP
            days = changed_since(min(since[aggregator.name], counted)) | noted
            days.update(days_between(reached + DAY, today))
            if job.start:
                start = max(job.start, first_day(series, today))
                days.update(days_between(start, job.last_day))
        last_day = min(job.stop_after(reached), last_ready)
        span = None
        if may_recount and own.rules != rules_fingerprint():
            span = date.min, last_day
            if not is_full and own.through:
                done = recounted_through(own) or last_kept_day()
                span = done, max(done, min(job.stop_after(done), last_day))
                days.update(days_between(done + DAY, span[1]))
                # A snapshot rests on the one before it, so later ones wait their turn.
                last_day = last_day if series.is_delta else min(span[1], last_day)
        days = {day for day in days if earliest_event_day() <= day <= today}
        if days and not series.is_delta:
            days = set(days_between(min(days), today))
        plan = UsagePlan(aggregator.name, series, job, own, last_day, is_full)
        plan.recounts = span
        plan.days = {day for day in days if day <= last_day}
        plan.deferred, plan.notes = days - plan.days, note_ids
        plans.append(plan)
    return plans


def _start_over_where_outdated(progress: dict[Series, state.Progress]) -> None:
    """After a change of settings, such as a new breakdown, catch up as a new site does."""
    writes = []
    for series, own in progress.items():
        if own.through and own.fingerprint not in (None, counting_fingerprint()):
            own.through, own.scopes = None, {}
            writes.append(own.save_action(series))
    write(writes)


def first_day(series: Series, today: date) -> date:
    """Give the first day that has an event, or a document of the series."""
    stored = earliest_day(prefixed(series.alias), where(), series.date_field)
    return min(filter(None, (usage_log.first_day(today), stored, today)))

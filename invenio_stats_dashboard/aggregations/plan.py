"""What one series has to count in a run, and the record of what is done."""

import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from ..catalog.series import Series
from ..errors import InterruptedRunError
from ..events.recounts import Notes, read_notes
from ..opensearch import state
from ..opensearch.bulk import write
from ..opensearch.client import refresh
from ..runtime import short_tasks
from ..runtime.locks import check_leases
from ..runtime.short_tasks import carried
from ..search_indices.names import prefixed
from ..settings import counting_fingerprint, rules_fingerprint
from ..utils import DAY, Json, as_day, optional_day
from . import bookmarks
from .job import Job


@dataclass
class Plan:
    name: str
    series: Series
    job: Job
    progress: state.Progress
    bookmark: datetime | None
    #: The notes that this plan takes over. Their days are all that remains to be counted.
    notes: Notes
    #: What the run's earlier tasks have handed on.
    run: Json
    #: Later days are left to another run.
    last_day: date = date.min
    #: Everything is counted again.
    is_full: bool = field(init=False)
    #: If the rules have changed: the last day that is under them, before and after this plan.
    recounts: tuple[date, date] | None = None
    #: Of snapshots: when their deltas were counted, which may have been in an earlier task.
    covers: str | None = None
    written: int = 0

    def __post_init__(self) -> None:
        job, is_noted = self.job, "done" in self.run and self.job.moves_bookmark
        #: The day from which the job asks for a recount, unless an earlier task has noted that.
        self.start = None if is_noted else job.start
        self.is_full = (
            (job.ignore_bookmark and not (job.start or is_noted))
            or self.bookmark is None
            or self.progress.fingerprint != counting_fingerprint()
        )

    def stop_after(self, name: str, reached: date) -> date:
        """Apply the catch-up limit, which holds for all the tasks of a run together."""
        return as_day(self.run.setdefault(name, str(self.job.stop_after(reached))))

    def add_days(self, days: Iterable[date]) -> None:
        self.notes.days.update(days)
        if not self.job.moves_bookmark:
            # Such a run stores no position, so its tasks hand that on.
            done = self.run.get("done", "")
            self.notes.days = {day for day in self.notes.days if str(day) > done}

    @property
    def days(self) -> set[date]:
        return {day for day in self.notes.days if day <= self.last_day}

    @property
    def furthest_reach(self) -> date:
        reaches = [self.progress.through or "", *self.progress.scopes.values()]
        return optional_day(max(reaches)) or date.min

    def advance(self) -> None:
        """Say in ``progress`` how far the series is right."""
        job, progress = self.job, self.progress
        first = min([*self.days, *self.due_scopes().values()], default=date.max)
        done = min(max(first, date.min + DAY) - DAY, self.last_day)
        self.run["done"] = str(done)
        if done > date.min:
            progress.advance(done, job.scopes)
        if (job.scopes is None and first == date.max) or not progress.updated:
            progress.updated = self.covers or job.began.isoformat()
        if job.moves_bookmark:
            progress.fingerprint = counting_fingerprint()
            if self.recounts and done >= self.recounts[0]:
                rules, until = rules_fingerprint(), min(done, self.recounts[1])
                is_all = until >= self.furthest_reach
                progress.rules = rules if is_all else None
                progress.recounted = None if is_all else (rules, until.isoformat())

    def due_scopes(self) -> dict[str, date]:
        """Give those of the job's scopes whose snapshots are due, each with its first day."""
        noted = self.notes.scopes
        own = (
            noted.keys() if self.job.scopes is None else noted.keys() & self.job.scopes
        )
        return {scope: noted[scope] for scope in own if noted[scope] <= self.last_day}

    def note_actions(self) -> Iterator[bytes]:
        """Make the write that notes what remains, in place of the notes that were taken."""
        # Days beyond the series' reach need no note: every run looks there.
        days = {day for day in self.notes.days if day <= self.furthest_reach}
        self.notes.ids = []
        if days or self.notes.scopes:
            id_, encoded = state.recount_note(
                self.series, days, scopes=self.notes.scopes
            )
            self.notes.ids = [id_]
            yield encoded


def read_plans(
    aggregators: Sequence[Any], job: Job, stored: Mapping[str, Json]
) -> dict[Series, Plan]:
    """Begin a plan for each series, and for the deltas that its snapshots are summed from."""
    names = {own.series.deltas: own.series.deltas.aggregation for own in aggregators}
    names |= {own.series: own.name for own in aggregators}
    progress, notes = state.progress_among(stored, names), read_notes(names)
    since = bookmarks.read(names.values(), job.began)
    return {
        s: Plan(name, s, job, progress[s], since.get(name), notes[s], carried(s.key))
        for s, name in names.items()
    }


def aliases(plans: Iterable[Plan]) -> str:
    return ",".join(prefixed(plan.series.alias) for plan in plans)


def with_commits(plans: Collection[Plan], shares: Iterator[None]) -> None:
    """Do work that yields after each share; store its progress now and then, and at the end."""
    saved, has_news = time.monotonic(), False
    try:
        for _ in shares:
            has_news = True
            if time.monotonic() - saved > short_tasks.SHARE_SECONDS:
                _commit(plans, has_news)
                saved, has_news = time.monotonic(), False
    except InterruptedRunError:
        if has_news:
            _commit(plans, has_news)
        raise
    _commit(plans, has_news)


def _commit(plans: Collection[Plan], has_news: bool) -> None:
    """Store the plans' progress, in an order in which a crash loses no day."""
    if has_news:
        refresh(aliases(plans))
    for plan in plans:
        plan.advance()
    check_leases()
    # A delta's notes speak for every scope. A snapshot's name theirs.
    noting = [p for p in plans if p.job.moves_bookmark or not p.series.is_delta]
    taken = [id_ for plan in noting for id_ in plan.notes.ids]
    write(encoded for plan in noting for encoded in plan.note_actions())
    moving = [plan for plan in plans if plan.job.moves_bookmark]
    write(
        [
            *(bookmarks.save_action(plan.name, plan.job.began) for plan in moving),
            *(plan.progress.save_action(plan.series) for plan in plans),
            *map(state.delete_action, taken),
        ]
    )

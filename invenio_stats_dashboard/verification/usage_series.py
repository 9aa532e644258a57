"""Recounts the two usage series, with a few days' events in memory at a time."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date

from ..catalog.series import GLOBAL, USAGE_SERIES, Series, series_of
from ..events import recounts, usage_log
from ..opensearch.client import buckets_by_day, refresh
from ..opensearch.dsl import on_days, where
from ..opensearch.state import Progress
from ..runtime.locks import check_leases
from ..runtime.progress_bars import progress_bar
from ..search_indices.names import prefixed
from ..settings import earliest_event_day
from ..utils import Json, as_moment, batches
from .findings import EVENTS, Check, Difference
from .membership import Repository
from .raw_events import EventReader
from .record_stays import grouped
from .stored_documents import Cursor, Recount, compare, documents, items_of
from .usage_counts import DailyUsage, UsageToDate
from .usage_rules import Event

_SNAPSHOTS = series_of("usage", "snapshot")

#: Days are read together as long as they have at most so many events.
_WINDOW_EVENTS = 20_000


class UsageCheck:
    def __init__(
        self, check: Check, repository: Repository, progress: Mapping[Series, Progress]
    ) -> None:
        self._check = check
        self._reader = EventReader(repository)
        self._progress = {s: progress[s] for s in USAGE_SERIES if progress[s].updated}
        self._own = [{"terms": {"community_id": check.scopes}}] if check.scopes else []
        self._to_date: dict[str, UsageToDate] = defaultdict(UsageToDate)
        outdated = recounts.outdated_from(progress[_SNAPSHOTS.deltas])
        unwritten = recounts.read_notes([_SNAPSHOTS])[_SNAPSHOTS].first_day
        self._outdated_from = min(outdated or date.max, unwritten)
        #: Days that have changed since the last run, in order.
        self._waiting: list[date] = []

    def run(self) -> None:
        check = self._check
        scopes = check.scopes or [GLOBAL]
        reaches = [p.reach(scope) for p in self._progress.values() for scope in scopes]
        if not any(reaches):
            return
        last = min(check.last, max(filter(None, reaches)))
        aliases = [prefixed(series.alias) for series in self._progress]
        refresh(",".join([usage_log.indices(), *aliases]))
        logged = usage_log.between(earliest_event_day(), last)
        sizes = Counter(usage_log.events_by_day(logged))
        days = set(sizes)
        for series in self._progress:
            field = series.date_field
            query = where(on_days(field, check.first, last), *self._own)
            days.update(buckets_by_day(prefixed(series.alias), query, field))
        for hit in documents(_SNAPSHOTS, check.first, last, *self._own):
            self._to_date[_scope_of(hit)].watched.update(
                (name, id_) for name, ids in items_of(hit).items() for id_ in ids
            )
        with progress_bar("Checking the usage", sizes.total(), "events") as advance:
            for window in batches(sorted(days), _WINDOW_EVENTS, sizes.__getitem__):
                check_leases()
                self._check_window(window)
                advance(sum(sizes[day] for day in window))
        if self._waiting:
            check.notes.append(
                "Usage or its rules have changed since the last run on "
                f"{len(self._waiting):,} day(s), the first of which is {self._waiting[0]}. "
                "Those days, and the usage snapshots from then on, were not compared."
            )

    def _changed_days(self, first: date, last: date) -> set[date]:
        counted_at = min(as_moment(str(p.updated)) for p in self._progress.values())
        later = where(
            usage_log.between(first, last), usage_log.stored("gt", counted_at)
        )
        (notes,) = recounts.read_notes([_SNAPSHOTS.deltas]).values()
        return notes.days.union(usage_log.events_by_day(later))

    def _check_window(self, days: list[date]) -> None:
        first, last = days[0], days[-1]
        events = self._reader.read(first, last)
        # Asked after the reading, so that an event that arrived meanwhile is no fault.
        changed = self._changed_days(first, last)
        cursors = {
            series: Cursor(series, max(first, self._check.first), last, *self._own)
            for series in self._progress
        }
        for day in days:
            stored = {s: own.through(day).get(day, []) for s, own in cursors.items()}
            if day in changed or day >= self._outdated_from:
                self._waiting.append(day)
            else:
                self._check_day(day, events.pop(day, {}), stored)

    def _check_day(
        self,
        day: date,
        events: Mapping[str, list[Event]],
        hits_of: Mapping[Series, list[Json]],
    ) -> None:
        is_wanted = day >= self._check.first
        by_scope: dict[str, dict[str, list[Event]]] = defaultdict(
            lambda: defaultdict(list)
        )
        for kind, own in events.items():
            for event in own:
                scopes = list(filter(self._check.covers, {GLOBAL, *event.communities}))
                if is_wanted:
                    self._check_event(kind, day, event, scopes)
                for scope in scopes if event.counts and kind in usage_log.KINDS else ():
                    by_scope[scope][kind].append(event)
        compared = [
            s for s in self._progress if is_wanted and (s.is_delta or not self._waiting)
        ]
        stored = {s: grouped(hits_of[s], _scope_of) for s in compared}
        for scope in sorted(set(by_scope).union(*stored.values())):
            use = DailyUsage(by_scope[scope]) if scope in by_scope else None
            if use and not self._waiting:
                self._to_date[scope].add(use)
            for series in compared:
                if day <= (self._progress[series].reach(scope) or date.min):
                    recount = self._recount(series, scope, use) if use else None
                    hits = stored[series][scope]
                    compare(self._check, series, scope, day, hits, recount)

    def _recount(self, series: Series, scope: str, use: DailyUsage) -> Recount:
        if series.is_delta:
            return use.recount(series.distinct)
        return self._to_date[scope].recount()

    def _check_event(
        self, kind: str, day: date, event: Event, scopes: list[str]
    ) -> None:
        check = self._check
        check.compared["events"] += bool(scopes)
        faults = event.faults
        # The marks of an event that counts nowhere are of no consequence.
        marks_matter = event.counts or event.marks
        if marks_matter and set(event.stored_marks) != set(event.marks):
            faults = faults | {"marks": (list(event.stored_marks), event.marks)}
        if not faults:
            return
        named = faults.get("community_ids", [None])[0] or []
        if scopes := scopes or list(filter(check.covers, named)):
            scope = GLOBAL if GLOBAL in scopes else min(scopes)
            for name, values in faults.items():
                figure = f"{kind} {event.id}: {name}"
                check.found(Difference(EVENTS, scope, day, figure, *values))
            check.repairer.correct(day, event.index, event.id, event.faults)


def _scope_of(hit: Json) -> str:
    return hit["_source"]["community_id"]

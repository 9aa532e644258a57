"""Recounts the six record series, one scope at a time."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime

from ..catalog.series import BASES, GLOBAL, RECORD_SERIES, Series, series_of
from ..events.recounts import read_notes
from ..opensearch.client import counts_by, refresh
from ..opensearch.dsl import where
from ..opensearch.state import Progress
from ..runtime.locks import check_leases
from ..runtime.progress_bars import progress_bar
from ..search_indices.names import prefixed
from ..utils import DAY
from .findings import Check
from .membership import Repository
from .record_stays import Record
from .stored_documents import (
    TOTAL,
    Cursor,
    Items,
    Recount,
    TopLists,
    Value,
    by_breakdown,
    compare,
)

#: Figures by column, such as ``records.with_files``, for each value.
Figures = dict[Value, Counter[str]]


def check_record_series(
    check: Check, repository: Repository, progress: Mapping[Series, Progress]
) -> None:
    aliases = ",".join(prefixed(series.alias) for series in RECORD_SERIES)
    refresh(aliases)
    stored = counts_by(aliases, where(), "community_id")
    members: dict[str, list[str]] = defaultdict(list, {scope: [] for scope in stored})
    for record_id, record in repository.records.items():
        for scope in record.stays:
            members[scope].append(record_id)
    scopes = sorted(filter(check.covers, members))
    notes = read_notes(RECORD_SERIES)
    written = {
        s: max(min(notes[s].first_day, notes[s.deltas].first_day), date.min + DAY) - DAY
        for s in RECORD_SERIES
    }
    with progress_bar("Checking the record series", len(scopes), "scopes") as advance:
        for scope in scopes:
            records = [repository.records[id_] for id_ in members[scope]]
            changed_ids = repository.changed.intersection(members[scope])
            changed = [repository.records[id_] for id_ in changed_ids]
            for basis in BASES:
                check_leases()
                settled = _settled_through(changed, basis, repository.counted_at)
                lasts = {
                    series: min(check.last, settled, reach, written[series])
                    for series, own in progress.items()
                    if series.basis == basis and (reach := own.reach(scope))
                }
                if lasts:
                    recounts = _recounts(records, scope, basis, max(lasts.values()))
                    _compare(check, scope, lasts, recounts)
            advance(1)


def _settled_through(
    changed: list[Record], basis: str, counted_at: datetime | None
) -> date:
    """Give the last day on which these records cannot have counted, then or now."""
    firsts = [record.created.date() for record in changed]
    if basis == "published":
        if counted_at and any(record.created <= counted_at for record in changed):
            # What a publication date was before an edit is not known.
            return date.min
        firsts += [first for r in changed for first, _ in r.days(GLOBAL, basis)]
    return max(min(firsts), date.min + DAY) - DAY if firsts else date.max


def _compare(
    check: Check,
    scope: str,
    lasts: Mapping[Series, date],
    recounts: Iterable[tuple[date, dict[str, Recount]]],
) -> None:
    stored = {
        series: Cursor(series, check.first, last, {"term": {"community_id": scope}})
        for series, last in lasts.items()
        if last > date.min
    }
    for day, by_kind in recounts:
        for series, own in stored.items():
            if check.first <= day <= lasts[series]:
                taken = own.through(day)
                taken.setdefault(day, [])
                for other, hits in taken.items():
                    recount = by_kind[series.kind] if other == day else None
                    compare(check, series, scope, other, hits, recount)
    for series, own in stored.items():
        for day, hits in own.through(date.max).items():
            compare(check, series, scope, day, hits, None)


def _recounts(
    records: list[Record], scope: str, basis: str, last: date
) -> Iterator[tuple[date, dict[str, Recount]]]:
    """Yield the delta and the snapshot of each day on which something came or went."""
    moves: dict[date, dict[str, list[Record]]] = defaultdict(
        lambda: {"added": [], "removed": []}
    )
    for record in records:
        for first, end in record.days(scope, basis):
            moves[first]["added"].append(record)
            if end:
                moves[end]["removed"].append(record)
    deltas = series_of("records", "delta", basis)
    snapshots = series_of("records", "snapshot", basis)
    versions: dict[str, list[Record]] = defaultdict(list)
    holdings = _Holdings()
    for day in sorted(day for day in moves if day <= last):
        change = _change(moves[day], versions)
        holdings.take(change, moves[day])
        rows = {v: [own[c] for c in deltas.items] for v, own in change.items()}
        uploaders = {record.owner for record in moves[day]["added"] if record.owner}
        delta = Recount([*rows[TOTAL], len(uploaders)], by_breakdown(rows), [uploaders])
        yield day, {"delta": delta, "snapshot": holdings.recount(snapshots)}


def _kind(has_files: object) -> str:
    return "with_files" if has_files else "metadata_only"


def _as_parent(versions: list[Record]) -> set[tuple[Value, str]]:
    """Give each value under which a parent counts, with its class."""
    kind = _kind(any(version.files[0] for version in versions))
    values = [value for version in versions for value, _ in version.shares()]
    return {(value, kind) for value in (TOTAL, *values)} if versions else set()


def _change(
    moves: Mapping[str, list[Record]], versions: dict[str, list[Record]]
) -> Figures:
    """Count a day's arrivals, then its departures, and apply them to ``versions``."""
    figures: Figures = defaultdict(Counter)
    for move, records in moves.items():
        before = {r.parent: _as_parent(versions[r.parent]) for r in records}
        for record in records:
            if move == "added":
                versions[record.parent].append(record)
            else:
                versions[record.parent].remove(record)
            column = f"records.{move}.{_kind(record.files[0])}"
            for value, (count, size) in ((TOTAL, record.files), *record.shares()):
                own = figures[value]
                own[column] += 1
                own[f"files.{move}.file_count"] += count
                own[f"files.{move}.data_volume"] += size
        for parent, was in before.items():
            now = _as_parent(versions[parent])
            for value, kind in now - was:
                figures[value][f"parents.added.{kind}"] += 1
            for value, kind in was - now:
                figures[value][f"parents.removed.{kind}"] += 1
    return figures


class _Holdings:
    """What a scope holds. Every list that a day touches is ranked anew, in full."""

    def __init__(self) -> None:
        self._top = TopLists()
        self._held: Figures = defaultdict(Counter)
        self._owners: Counter[str | None] = Counter()
        #: Minus the number of records, for each value that has any.
        self._ranks: dict[str, dict[str, int]] = defaultdict(dict)
        self._touched: set[str] = set()
        self._items: Items = {}

    def take(self, change: Figures, moves: Mapping[str, list[Record]]) -> None:
        self._owners.update(record.owner for record in moves["added"])
        self._owners -= Counter(record.owner for record in moves["removed"])
        for (name, id_), figures in change.items():
            held = self._held[name, id_]
            for column, number in figures.items():
                family, move, figure = column.split(".")
                held[f"{family}.{figure}"] += number if move == "added" else -number
            self._touched.add(name)
            if count := held["records.with_files"] + held["records.metadata_only"]:
                self._ranks[name][id_] = -count
            else:
                self._ranks[name].pop(id_, None)

    def recount(self, series: Series) -> Recount:
        def row(value: Value) -> list[int]:
            return [self._held[value][column] for column in series.items]

        for name in self._touched - {""}:
            best = self._top.of(name, self._ranks[name])
            self._items[name] = {id_: row((name, id_)) for id_ in best}
        self._touched.clear()
        depositors = len(self._owners) - (None in self._owners)
        return Recount([*row(TOTAL), depositors], self._items)

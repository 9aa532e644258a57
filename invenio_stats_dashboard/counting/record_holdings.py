"""One scope's record series: its stays in, its deltas and snapshots out."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from operator import add, sub
from typing import NamedTuple

from ..catalog.series import HOLDINGS, SeriesDocument, Subcount, document, series_of
from ..utils import Json
from .distinct import fingerprint, pack

#: A breakdown's name and an id; ``_ALL`` stands for the scope's totals.
Value = tuple[str, str]
_ALL = ("", "")

_PARENTS, _FILE_COUNT, _VOLUME = 2, 4, 5
_REMOVED = len(HOLDINGS)


class Stay(NamedTuple):
    """A record's time in a scope."""

    parent: str
    owner: str | None
    #: Its first day, by basis; a basis is missing where it ends before it starts.
    starts: Mapping[str, date]
    end: date | None
    file_count: int
    volume: int
    #: For each of its values, how many of its files and bytes count under it.
    values: Mapping[Value, tuple[int, int]]


class _Change(NamedTuple):
    added: list[Stay]
    removed: list[Stay]


class Holdings:
    """All that a scope holds at the end of a day, carried from day to day."""

    def __init__(self, keep_all: Collection[str], limit: int) -> None:
        """Snapshots list every value of the breakdowns in ``keep_all``."""
        self._keep_all, self._limit = keep_all, limit
        #: None before the first day.
        self._day: date | None = None
        self._held: Sequence[int] = _NOTHING
        self._tallies: dict[str, _Tally] = {}
        self._lists: dict[str, Subcount] = {}
        self._owners: Counter[str] = Counter()

    def advance(
        self, scope: str, basis: str, stays: Iterable[Stay], last_day: date
    ) -> Iterator[tuple[date, SeriesDocument, SeriesDocument]]:
        """Yield the delta and the snapshot of each further day on which the scope changed.

        ``stays`` must have all of every work that changes on those days.
        """
        deltas = series_of("records", "delta", basis)
        snapshots = series_of("records", "snapshot", basis)
        changes, present = self._sorted_out(stays, basis)
        for day in sorted(day for day in changes if day <= last_day):
            change = changes[day]
            subcounts = _packed(_day_rows(change, present))
            totals = subcounts.pop("")["rows"][0]
            self._add(change, totals, subcounts)
            uploaders = {stay.owner for stay in change.added if stay.owner}
            distinct = [pack(map(fingerprint, uploaders))]
            held = [*self._held, len(self._owners)]
            figures = [*totals, len(uploaders)]
            delta = document(deltas, scope, day, figures, subcounts, distinct)
            yield day, delta, document(snapshots, scope, day, held, dict(self._lists))
        self._day = max(last_day, self._day or last_day)

    def _sorted_out(
        self, stays: Iterable[Stay], basis: str
    ) -> tuple[dict[date, _Change], dict[str, list[Stay]]]:
        """Give the changes to come, by day, and the stays that are present, by work."""
        changes: dict[date, _Change] = defaultdict(lambda: _Change([], []))
        present: dict[str, list[Stay]] = defaultdict(list)
        done = self._day
        for stay in stays:
            start = stay.starts.get(basis)
            if start is None or (done and stay.end and stay.end <= done):
                continue
            if done and start <= done:
                present[stay.parent].append(stay)
            else:
                changes[start].added.append(stay)
            if stay.end:
                changes[stay.end].removed.append(stay)
        return changes, present

    def _add(
        self, change: _Change, totals: Sequence[int], subcounts: dict[str, Subcount]
    ) -> None:
        self._held = _after(self._held, totals)
        for name, subcount in subcounts.items():
            self._lists[name] = self._tally(name).apply(subcount)
        self._owners.update(stay.owner for stay in change.added if stay.owner)
        for stay in change.removed:
            if stay.owner:
                self._owners[stay.owner] -= 1
                if not self._owners[stay.owner]:
                    del self._owners[stay.owner]

    def _tally(self, name: str) -> "_Tally":
        if name not in self._tallies:
            self._tallies[name] = _Tally(
                None if name in self._keep_all else self._limit
            )
        return self._tallies[name]

    def dump(self) -> Json:
        """Give everything that ``load`` needs to go on from here."""
        return {
            "day": self._day,
            "held": self._held,
            "owners": self._owners,
            "tallies": {name: tally.rows for name, tally in self._tallies.items()},
            "listed": {name: own["ids"] for name, own in self._lists.items()},
        }

    def load(self, dumped: Json) -> None:
        self._day, self._held = date.fromisoformat(dumped["day"]), dumped["held"]
        self._owners = Counter(dumped["owners"])
        for name, rows in dumped["tallies"].items():
            self._lists[name] = self._tally(name).load(rows, dumped["listed"][name])


def _day_rows(
    change: _Change, present: dict[str, list[Stay]]
) -> dict[Value, list[int]]:
    """Count a day's additions and then its removals, and keep ``present`` in step."""
    rows: dict[Value, list[int]] = defaultdict(lambda: [0] * (2 * _REMOVED))
    for stays, offset in ((change.added, 0), (change.removed, _REMOVED)):
        before = {stay.parent: _parent_state(present[stay.parent]) for stay in stays}
        for stay in stays:
            if offset:
                present[stay.parent].remove(stay)
            else:
                present[stay.parent].append(stay)
            column = offset + (stay.file_count > 0)
            whole = (_ALL, (stay.file_count, stay.volume))
            for value, (file_count, volume) in (whole, *stay.values.items()):
                row = rows[value]
                row[column] += 1
                row[offset + _FILE_COUNT] += file_count
                row[offset + _VOLUME] += volume
        for parent, (had_files, had) in before.items():
            has_files, has = _parent_state(present[parent])
            kept = had & has if has_files == had_files else frozenset()
            for value in has - kept:
                rows[value][_PARENTS + has_files] += 1
            for value in had - kept:
                rows[value][_REMOVED + _PARENTS + had_files] += 1
    return rows


def _parent_state(versions: Sequence[Stay]) -> tuple[bool, set[Value]]:
    if not versions:
        return False, set()
    values = {_ALL}.union(*(stay.values for stay in versions))
    return any(stay.file_count for stay in versions), values


def _packed(rows: Mapping[Value, list[int]]) -> dict[str, Subcount]:
    packed: dict[str, Subcount] = {}
    for value in sorted(rows):
        subcount = packed.get(value[0])
        if subcount is None:
            subcount = packed[value[0]] = {"ids": [], "rows": []}
        subcount["ids"].append(value[1])
        subcount["rows"].append(rows[value])
    return packed


class _Tally:
    """What a scope holds under each value of one breakdown."""

    def __init__(self, limit: int | None) -> None:
        self._limit = limit
        self.rows: dict[str, Sequence[int]] = {}
        self._listed: list[str] = []

    def load(self, rows: dict[str, Sequence[int]], listed: list[str]) -> Subcount:
        self.rows, self._listed = rows, listed
        return self._subcount()

    def apply(self, subcount: Subcount) -> Subcount:
        """Add a delta's subcount, and give the snapshot's."""
        rows = self.rows
        has_shrunk = False
        for id_, change in zip(subcount["ids"], subcount["rows"], strict=True):
            row = rows[id_] = _after(rows.get(id_, _NOTHING), change)
            if change[_REMOVED] or change[_REMOVED + 1]:
                has_shrunk = True
                if not (row[0] or row[1]):
                    del rows[id_]
        # While nothing shrinks, only a value that has gained can displace a listed one.
        ids: Collection[str] = rows if has_shrunk else {*self._listed, *subcount["ids"]}
        if self._limit is not None and len(ids) > self._limit:
            ranked = sorted([(-rows[id_][0] - rows[id_][1], id_) for id_ in ids])
            ids = [id_ for _, id_ in ranked[: self._limit]]
        self._listed = sorted(ids)
        return self._subcount()

    def _subcount(self) -> Subcount:
        rows = list(map(self.rows.__getitem__, self._listed))
        return {"ids": self._listed, "rows": rows}


_NOTHING = (0,) * len(HOLDINGS)


def _after(row: Sequence[int], change: Sequence[int]) -> Sequence[int]:
    return tuple(map(sub, map(add, row, change), change[_REMOVED:]))

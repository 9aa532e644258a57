"""One scope's record series: its stays in, its deltas and snapshots out."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from operator import add, sub
from typing import NamedTuple

from .distinct import fingerprint, pack
from .shapes import HOLDINGS, Json, document, series_of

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


def record_documents(
    scope: str,
    basis: str,
    stays: Iterable[Stay],
    last_day: date,
    keep_all: Collection[str],
    limit: int,
) -> Iterator[tuple[date, Json, Json]]:
    """Yield the delta and the snapshot of each day on which the scope changed."""
    deltas = series_of("records", "delta", basis)
    snapshots = series_of("records", "snapshot", basis)
    changes: dict[date, _Change] = defaultdict(lambda: _Change([], []))
    for stay in stays:
        if start := stay.starts.get(basis):
            changes[start].added.append(stay)
            if stay.end:
                changes[stay.end].removed.append(stay)
    present: dict[str, list[Stay]] = defaultdict(list)
    tallies: dict[str, _Tally] = {}
    held: Sequence[int] = _NOTHING
    lists: Json = {}
    owners: Counter[str | None] = Counter()
    for day in sorted(day for day in changes if day <= last_day):
        change = changes[day]
        rows = _day_rows(change, present)
        owners.update(stay.owner for stay in change.added)
        for stay in change.removed:
            owners[stay.owner] -= 1
            if not owners[stay.owner]:
                del owners[stay.owner]
        uploaders = {stay.owner for stay in change.added if stay.owner}
        subcounts = _packed(rows)
        totals = subcounts.pop("")["rows"][0]
        held, lists = _after(held, totals), dict(lists)
        for name, subcount in subcounts.items():
            if name not in tallies:
                tallies[name] = _Tally(None if name in keep_all else limit)
            lists[name] = tallies[name].apply(subcount)
        distinct = [pack(map(fingerprint, uploaders))]
        depositors = len(owners) - (None in owners)
        yield (
            day,
            document(
                deltas, scope, day, [*totals, len(uploaders)], subcounts, distinct
            ),
            document(snapshots, scope, day, [*held, depositors], lists),
        )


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


def _packed(rows: Mapping[Value, list[int]]) -> Json:
    packed: Json = {}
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
        self._rows: dict[str, Sequence[int]] = {}
        #: Sorts a value into its rank.
        self._keys: dict[str, tuple[int, str]] = {}
        self._listed: list[str] = []

    def apply(self, subcount: Json) -> Json:
        """Add a delta's subcount, and give the snapshot's."""
        rows, keys = self._rows, self._keys
        has_shrunk = False
        for id_, change in zip(subcount["ids"], subcount["rows"], strict=True):
            row = rows[id_] = _after(rows.get(id_, _NOTHING), change)
            keys[id_] = (-row[0] - row[1], id_)
            if change[_REMOVED] or change[_REMOVED + 1]:
                has_shrunk = True
                if not (row[0] or row[1]):
                    del rows[id_], keys[id_]
        # While nothing shrinks, only a value that has gained can displace a listed one.
        ids: Collection[str] = rows if has_shrunk else {*self._listed, *subcount["ids"]}
        if self._limit is not None and len(ids) > self._limit:
            ids = sorted(ids, key=keys.__getitem__)[: self._limit]
        self._listed = sorted(ids)
        return {"ids": self._listed, "rows": list(map(rows.__getitem__, self._listed))}


_NOTHING = (0,) * len(HOLDINGS)


def _after(row: Sequence[int], change: Sequence[int]) -> Sequence[int]:
    return tuple(map(sub, map(add, row, change), change[_REMOVED:]))

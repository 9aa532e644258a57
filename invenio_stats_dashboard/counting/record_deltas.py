"""Record deltas: works' stays in, and the documents of some days out."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from ..catalog.breakdowns import Value
from ..catalog.series import HOLDINGS, Series, SeriesDocument, Subcount, document
from .distinct import fingerprints, pack
from .numbering import EVERYTHING

#: Owners are counted like a breakdown, and no breakdown may have this name.
OWNER = "owner"
_Rows = dict[Value, list[int]]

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


class RecordDeltas:
    """Adds works up in any order, for one series."""

    def __init__(self, series: Series, days: Container[date]) -> None:
        self.series, self._days = series, days
        self._rows: dict[tuple[date, str], _Rows] = defaultdict(
            lambda: defaultdict(lambda: [0] * (2 * _REMOVED))
        )

    def add(self, scope: str, stays: Iterable[Stay]) -> None:
        """Take in all the stays that some works have had in a scope."""
        #: By day and offset in a row, so that a day's additions come before its removals.
        moves: dict[tuple[date, int], list[Stay]] = defaultdict(list)
        for stay in stays:
            if start := stay.starts.get(str(self.series.basis)):
                moves[start, 0].append(stay)
                if stay.end:
                    moves[stay.end, _REMOVED].append(stay)
        present: dict[str, list[Stay]] = defaultdict(list)
        for day, offset in sorted(moves):
            rows = self._rows[day, scope] if day in self._days else None
            _move(moves[day, offset], offset, present, rows)

    def documents(self) -> Iterator[tuple[date, SeriesDocument]]:
        for day, scope in sorted(self._rows):
            subcounts = _packed(self._rows.pop((day, scope)))
            owners = subcounts.pop(OWNER, None) or Subcount(ids=[], rows=[])
            pairs = zip(owners["ids"], owners["rows"], strict=True)
            uploaders = fingerprints(id_ for id_, row in pairs if row[0] or row[1])
            totals = [*subcounts.pop("")["rows"][0], len(uploaders)]
            made = document(
                self.series, scope, day, totals, subcounts, [pack(uploaders)]
            )
            made["owners"] = owners
            yield day, made


def _move(
    stays: list[Stay], offset: int, present: dict[str, list[Stay]], rows: _Rows | None
) -> None:
    """Apply a day's additions, or its removals, to ``present``; count them in ``rows``."""
    counted = [] if rows is None else stays
    before = {stay.parent: _parent_state(present[stay.parent]) for stay in counted}
    for stay in stays:
        (present[stay.parent].remove if offset else present[stay.parent].append)(stay)
    if rows is None:
        return
    for stay in stays:
        column = offset + (stay.file_count > 0)
        whole = (EVERYTHING, (stay.file_count, stay.volume))
        for value, (file_count, volume) in (whole, *stay.values.items()):
            row = rows[value]
            row[column] += 1
            row[offset + _FILE_COUNT] += file_count
            row[offset + _VOLUME] += volume
        if stay.owner:
            rows[OWNER, stay.owner][column] += 1
    for parent, (had_files, had) in before.items():
        has_files, has = _parent_state(present[parent])
        kept = had & has if has_files == had_files else frozenset()
        for value in has - kept:
            rows[value][_PARENTS + has_files] += 1
        for value in had - kept:
            rows[value][_REMOVED + _PARENTS + had_files] += 1


def _parent_state(versions: Sequence[Stay]) -> tuple[bool, set[Value]]:
    if not versions:
        return False, set()
    values = {EVERYTHING}.union(*(stay.values for stay in versions))
    return any(stay.file_count for stay in versions), values


def _packed(rows: Mapping[Value, list[int]]) -> dict[str, Subcount]:
    packed: dict[str, Subcount] = {}
    for value in sorted(rows):
        subcount = packed.setdefault(value[0], {"ids": [], "rows": []})
        subcount["ids"].append(value[1])
        subcount["rows"].append(rows[value])
    return packed

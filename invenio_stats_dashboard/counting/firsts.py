"""Finds the firsts: the hits that bring a record, a work or a file into a cell.

A distinct count to date is the sum of its firsts. Whether a hit is one depends only on the
other hits of its work, so it is enough to remember the day of each first, work by work.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from ..catalog.series import USAGE_DISTINCT
from ..utils import batches
from .distinct import Numbers, contains, earliest, fingerprints, run_starts, unique
from .hit_table import HitTable

#: A key is the XOR of the fingerprints of a column, a scope, a value and what is counted.
FIRST = np.dtype([("key", "<i8"), ("day", "<i4")])
COLUMN_HASHES = fingerprints(f"column:{column}" for column in USAGE_DISTINCT)

#: Places to merge at a time. A work weighs at least as much as the firsts that it may have.
_PLACES, _LEAST = 150_000, 1500
_NEVER = date.max.toordinal()


class Merged(NamedTuple):
    #: The firsts of the works that have changed, by the works' numbers.
    works: dict[int, np.ndarray]
    #: Other days that have lost a first to these days.
    displaced: set[date]
    #: Fixed days that would have.
    spared: set[date]
    #: For each work that no longer has a first of these days, the earliest such day. Its
    #: next hit in that cell is not known.
    bereft: dict[int, date]


class FirstFinder:
    """Replaces the firsts of some days, which need not follow each other."""

    def __init__(
        self,
        table: HitTable,
        days: Collection[date],
        fixed_days: Callable[[], Collection[date]] = tuple,
        known: Numbers | None = None,
    ) -> None:
        """Fixed days keep their firsts, having lost their events. No ``known`` key is one."""
        self._table, self._fixed_days, self._known = table, fixed_days, known
        self._days = [day.toordinal() for day in days]
        self._scope_hashes, self._value_hashes = table.names.hashes()

    def groups(self) -> Iterator[tuple[list[int], Numbers]]:
        """Yield the works, a few at a time, with their hits in order of work and day."""
        works, count = self._table.hits["work"], len(self._table.names.works)
        order = np.argsort(works, kind="stable")
        starts = np.searchsorted(works[order], np.arange(count + 1))
        weights = np.bincount(works, self._table.place_counts, count).clip(_LEAST)
        for some in batches(range(count), _PLACES, weights.tolist().__getitem__):
            yield some, order[starts[some[0]] : starts[some[-1] + 1]]

    def merge(self, hits: Numbers, stored: Mapping[int, np.ndarray]) -> Merged:
        """Set the table's ``firsts`` for these hits, given what is stored of their works."""
        offered, works, places, columns = self._earliest_here(hits)
        old = np.concatenate([np.empty(0, FIRST), *stored.values()], dtype=FIRST)
        old_works = np.repeat(
            np.fromiter(stored, int), [*map(len, stored.values())] or 0
        )
        at = np.searchsorted(offered["key"], old["key"])
        is_offered = contains(offered["key"], old["key"])
        new_days = np.where(is_offered, np.append(offered["day"], _NEVER)[at], _NEVER)
        is_replaced = np.isin(old["day"], self._days)
        is_lost = is_replaced & (new_days > old["day"])
        is_displaced = ~is_replaced & (new_days < old["day"])
        fixed = self._fixed_days() if is_displaced.any() else ()
        is_spared = is_displaced & np.isin(old["day"], [*map(date.toordinal, fixed)])
        is_displaced &= ~is_spared
        stays = ~(is_replaced | is_displaced)
        is_first = np.ones(len(offered), bool)
        is_first[at[is_offered & stays]] = False
        bits = (1 << columns[is_first]).astype(np.uint8)
        np.bitwise_or.at(self._table.firsts, places[is_first], bits)
        is_new = is_first.copy()
        is_new[at[new_days == old["day"]]] = False
        changed = unique(np.append(works[is_new], old_works[is_lost]))
        firsts = np.append(old[stays], offered[is_first])
        works = np.append(old_works[stays], works[is_first])
        order = np.argsort(works, kind="stable")
        bounds = np.searchsorted(works[order], [changed, changed + 1]).tolist()
        firsts = firsts[order]
        lost = unique(old_works[is_lost] << 32 | old["day"][is_lost])
        lost = lost[run_starts(lost >> 32)].tolist()
        return Merged(
            {w: firsts[a:b] for w, a, b in zip(changed.tolist(), *bounds, strict=True)},
            _days_of(old[is_displaced]),
            _days_of(old[is_spared]),
            {pair >> 32: date.fromordinal(pair & 0xFFFFFFFF) for pair in lost},
        )

    def _earliest_here(self, hits: Numbers) -> tuple[np.ndarray, ...]:
        """Give the firsts among these hits by key, with their works, places and columns."""
        table = self._table
        rows = table.hits[hits]
        hit, scopes, values, places = table.spread(hits)
        cells = self._scope_hashes[scopes] ^ self._value_hashes[values]
        # Only the first hit on a record's page or file can be a first of any kind.
        kept = np.sort(earliest(cells ^ (rows["item"] ^ rows["record"])[hit]))
        rows, cells, places = rows[hit[kept]], cells[kept], places[kept]
        files = np.flatnonzero(rows["is_download"])
        at = np.concatenate([np.arange(len(rows))] * 2 + [files])
        kinds = 2 * rows["is_download"]
        columns = np.concatenate([kinds, kinds + 1, np.full(len(files), 4)])
        things = [rows["record"], table.work_hashes[rows["work"]], rows["item"][files]]
        keys = cells[at] ^ np.concatenate(things) ^ COLUMN_HASHES[columns]
        kept = earliest(keys)
        if self._known is not None:
            kept = kept[~contains(self._known, keys[kept])]
        found, at = np.empty(len(kept), FIRST), at[kept]
        found["key"], found["day"] = keys[kept], rows["day"][at]
        return found, rows["work"][at].astype(np.int64), places[at], columns[kept]


def _days_of(firsts: np.ndarray) -> set[date]:
    return set(map(date.fromordinal, unique(firsts["day"]).tolist()))

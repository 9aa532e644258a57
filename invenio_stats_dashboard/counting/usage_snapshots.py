"""Usage to date: complete tallies and exact distinct sets, carried from day to day."""

import io
import zlib
from collections.abc import Collection, Iterator
from datetime import date

import numpy as np
import orjson

from ..catalog.series import USAGE, USAGE_DISTINCT, SeriesDocument, document, series_of
from .distinct import GrowingSet, Numbers, run_starts
from .numbering import NameTable, ValueOrder
from .usage_deltas import LOWER, SHIFT, DayCounts, by_scope

SNAPSHOTS = series_of("usage", "snapshot")

_ADDITIVE = np.array([column not in USAGE_DISTINCT for column in USAGE])


class RunningTotals:
    """Every cell's figures from the first day on."""

    def __init__(self, keep_all: Collection[str], limit: int) -> None:
        """Snapshots list every value of the breakdowns in ``keep_all``."""
        self._keep_all = {"", *keep_all}
        self._limit = limit
        self.name_table = NameTable()
        #: Pairs of a scope and a value, in the order in which they were met.
        self._cells: Numbers = np.empty(0, np.int64)
        self._by_key: Numbers = np.empty(0, np.int64)
        self._rows: Numbers = np.empty((0, len(USAGE)), np.int64)
        self._is_listed = np.empty(0, bool)
        #: The listed cells of the scopes used on the last day, in a snapshot's order.
        self._shown: Numbers = np.empty(0, np.int64)
        self._seen = {column: GrowingSet() for column in USAGE_DISTINCT}

    def add(self, counts: DayCounts) -> None:
        """Add the next day, which was counted with this object's name table."""
        cells = self._find(counts.scopes << SHIFT | counts.order.numbers[counts.ranks])
        self._rows[cells] += counts.rows * _ADDITIVE
        for column, pairs in counts.pairs.items():
            new = self._seen[column].add(
                np.sort(cells[pairs >> SHIFT] << SHIFT | pairs & LOWER)
            )
            gains = np.bincount(new >> SHIFT, minlength=len(self._cells))
            self._rows[cells, USAGE.index(column)] += gains[cells]
        # Tallies only grow, so a value can enter a top list only on a day of use.
        self._is_listed[cells] = True
        self._shown = self._trim(self._listed(counts), counts.order)

    def _find(self, keys: Numbers) -> Numbers:
        """Give each key's row, adding rows for new keys."""
        ordered = self._cells[self._by_key]
        places = np.searchsorted(ordered, keys)
        is_new = np.append(ordered, -1)[places] != keys
        rows = np.append(self._by_key, -1)[places]
        if new_count := int(is_new.sum()):
            rows[is_new] = np.arange(new_count) + len(self._cells)
            order = np.argsort(keys[is_new])
            self._by_key = np.insert(
                self._by_key, places[is_new][order], rows[is_new][order]
            )
            self._cells = np.append(self._cells, keys[is_new])
            self._rows = np.pad(self._rows, ((0, new_count), (0, 0)))
            self._is_listed = np.pad(self._is_listed, (0, new_count))
        return rows

    def _listed(self, counts: DayCounts) -> Numbers:
        """Give the listed cells of the day's scopes, by scope, breakdown and id."""
        is_used = np.zeros(len(self.name_table.scopes), bool)
        is_used[counts.scopes] = True
        cells = np.flatnonzero(self._is_listed)
        cells = cells[is_used[self._cells[cells] >> SHIFT]]
        scopes, ranks = self._places(cells, counts.order)
        return cells[np.argsort(scopes << SHIFT | ranks)]

    def _places(self, cells: Numbers, order: ValueOrder) -> tuple[Numbers, Numbers]:
        keys = self._cells[cells]
        return keys >> SHIFT, order.ranks[keys & LOWER]

    def _trim(self, cells: Numbers, order: ValueOrder) -> Numbers:
        """Keep of these sorted cells those that a snapshot lists."""
        scopes, ranks = self._places(cells, order)
        breakdowns = order.breakdown_at[ranks]
        starts = run_starts(scopes << SHIFT | breakdowns)
        lengths = np.diff(starts, append=len(cells))
        group = np.repeat(np.arange(len(starts)), lengths)
        place = np.arange(len(cells)) - starts[group]
        keep = np.array([n in self._keep_all for n in order.breakdowns.names])[
            breakdowns
        ]
        for kind in ("view", "download"):
            is_used = self._rows[cells, USAGE.index(f"{kind}.total_events")] > 0
            scores = self._rows[cells, USAGE.index(f"{kind}.unique_count")] + is_used
            # The sort is stable and the cells are in order of id, so ties go by id.
            ranked = np.argsort(group * (scores.max() + 1) - scores, kind="stable")
            keep[ranked[(place < self._limit) & is_used[ranked]]] = True
        self._is_listed[cells] = keep
        return cells[keep]

    def documents(self, day: date, counts: DayCounts) -> Iterator[SeriesDocument]:
        """Make the snapshot of each scope used on the day that was added last."""
        scopes, ranks = self._places(self._shown, counts.order)
        rows = self._rows[self._shown]
        for scope, cell, subcounts in by_scope(scopes, ranks, counts.order, rows):
            name = self.name_table.scopes.names[scope]
            yield document(SNAPSHOTS, name, day, rows[cell].tolist(), subcounts)

    def dumps(self) -> bytes:
        """Give everything that ``load`` needs to go on from here."""
        table = self.name_table
        names = orjson.dumps(
            [table.scopes.names, table.values.names, table.things.names]
        )
        packer, packed = zlib.compressobj(1), []

        def write(array: np.ndarray) -> None:
            buffer = io.BytesIO()
            np.save(buffer, array)
            packed.append(packer.compress(buffer.getbuffer()))

        write(np.frombuffer(names, np.uint8))
        for array in (self._cells, self._rows, self._is_listed):
            write(array)
        for seen in self._seen.values():
            pairs = seen.ordered()
            write(np.bincount(pairs >> SHIFT))
            # Differences pack well. They wrap around, and so will their sums.
            things = (pairs & LOWER).astype(np.min_scalar_type(len(table.things)))
            write(np.diff(things, prepend=things.dtype.type(0)))
        return b"".join([*packed, packer.flush()])

    def load(self, dumped: bytes) -> None:
        """Take over a dump; ``zlib.error`` means that it is damaged."""
        buffer = io.BytesIO(zlib.decompress(dumped))
        scopes, values, things = orjson.loads(np.load(buffer).tobytes())
        self.name_table = NameTable(scopes, map(tuple, values), things)
        self._cells, self._rows, self._is_listed = (np.load(buffer) for _ in range(3))
        self._by_key = np.argsort(self._cells)
        for column in USAGE_DISTINCT:
            sizes, steps = np.load(buffer), np.load(buffer)
            pairs = np.repeat(np.arange(len(sizes), dtype=np.int64) << SHIFT, sizes)
            pairs |= np.cumsum(steps, dtype=steps.dtype)
            self._seen[column] = GrowingSet(pairs)

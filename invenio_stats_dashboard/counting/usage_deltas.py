"""One day's usage, for every scope and value at once.

A cell is a scope and a value. Each hit is spread over the cells that it belongs to,
and every figure is then a count, a sum or a distinct count by cell.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain, pairwise

import numpy as np

from ..catalog.marks import REPEAT
from ..catalog.series import (
    USAGE,
    USAGE_DISTINCT,
    SeriesDocument,
    Subcount,
    document,
    series_of,
)
from .distinct import Numbers, pack, run_starts, unique
from .numbering import NameTable, Numbering, ValueOrder
from .repeats import Hit

DELTAS = series_of("usage", "delta")

#: Two 32-bit numbers share one integer, the one that sorts first in the upper half.
SHIFT = 32
LOWER = (1 << SHIFT) - 1


@dataclass
class DayCounts:
    """A day's cells, sorted by scope, breakdown and id."""

    scopes: Numbers
    #: Each cell's value, as a rank in ``order``.
    ranks: Numbers
    order: ValueOrder
    #: One row of ``USAGE`` for each cell.
    rows: Numbers
    #: For each of ``USAGE_DISTINCT``, the sorted pairs of a cell and a thing.
    pairs: dict[str, Numbers]


def count_day(
    name_table: NameTable, views: Sequence[Hit], downloads: Sequence[Hit]
) -> DayCounts:
    """Count hits that have their marks; there must be at least one."""
    hits = [*views, *downloads]
    hit_of, scopes, values = _spread(hits)
    order = name_table.order()
    cells, cell_of = _number(scopes * len(order.numbers) + order.ranks[values])
    rows = np.zeros((len(cells), len(USAGE)), np.int64)
    pairs = {}

    def put(column: str, where: Numbers) -> None:
        rows[:, USAGE.index(column)] = np.bincount(where, minlength=len(cells))

    # The spread keeps the order of the hits, so the views come first in it too.
    split = int(np.searchsorted(hit_of, len(views)))
    for kind, own, cell, hit in (
        ("view", views, cell_of[:split], hit_of[:split]),
        ("download", downloads, cell_of[split:], hit_of[split:] - len(views)),
    ):
        put(f"{kind}.total_events", cell)
        is_first = np.array([REPEAT not in h.marks for h in own], bool)
        put(f"{kind}.unique_count", cell[is_first[hit]])
        visitors: Numbering[str] = Numbering()
        things = {
            "unique_visitors": [visitors[h.visitor] for h in own],
            "unique_records": [name_table.things[h.record] for h in own],
            "unique_parents": [name_table.things[h.parent] for h in own],
        }
        if kind == "download":
            things["unique_files"] = [name_table.things[h.item] for h in own]
            sizes = np.array([h.size for h in own], np.int64)
            sizes[np.array([h.is_ranged for h in own], bool) & ~is_first] = 0
            np.add.at(rows[:, USAGE.index("download.total_volume")], cell, sizes[hit])
        for figure, numbers in things.items():
            column = f"{kind}.{figure}"
            pairs[column] = unique(cell << SHIFT | np.array(numbers, np.int64)[hit])
            put(column, pairs[column] >> SHIFT)

    scopes, ranks = np.divmod(cells, len(order.numbers))
    return DayCounts(scopes, ranks, order, rows, {c: pairs[c] for c in USAGE_DISTINCT})


def _spread(hits: Sequence[Hit]) -> tuple[Numbers, Numbers, Numbers]:
    """Give a hit, a scope and a value for each pair of a hit's scopes and values."""
    scopes = np.fromiter(chain.from_iterable([h.scopes for h in hits]), np.int64)
    values = np.fromiter(chain.from_iterable([h.values for h in hits]), np.int64)
    value_counts = np.array([len(h.values) for h in hits])
    hit_of_scope = np.repeat(np.arange(len(hits)), [len(h.scopes) for h in hits])
    lengths = value_counts[hit_of_scope]
    offsets = np.cumsum(value_counts)[hit_of_scope] - np.cumsum(lengths)
    positions = np.arange(lengths.sum()) + np.repeat(offsets, lengths)
    hit_of = np.repeat(hit_of_scope, lengths)
    return hit_of, np.repeat(scopes, lengths), values[positions]


def _number(keys: Numbers) -> tuple[Numbers, Numbers]:
    """Give the sorted distinct keys, and each key's position among them."""
    distinct = unique(keys)
    if distinct[-1] > 8 * len(keys):
        return distinct, np.searchsorted(distinct, keys)
    positions = np.empty(distinct[-1] + 1, np.int64)
    positions[distinct] = np.arange(len(distinct))
    return distinct, positions[keys]


def by_scope(
    scopes: Numbers, ranks: Numbers, order: ValueOrder, rows: Numbers
) -> Iterator[tuple[int, int, dict[str, Subcount]]]:
    """Cut sorted cells into scopes: each with its totals' position and its subcounts."""
    breakdowns = order.breakdown_at[ranks]
    starts = run_starts(scopes << SHIFT | breakdowns)
    ids = order.ids[ranks].tolist()
    scope_at, breakdown_at = scopes[starts].tolist(), breakdowns[starts].tolist()
    found: dict[int, tuple[int, dict[str, Subcount]]] = {}
    for group, (start, end) in enumerate(pairwise([*starts.tolist(), len(ids)])):
        if name := order.breakdowns.names[breakdown_at[group]]:
            subcounts = found[scope_at[group]][1]
            subcounts[name] = {"ids": ids[start:end], "rows": rows[start:end]}
        else:
            found[scope_at[group]] = (start, {})
    for scope, (position, subcounts) in found.items():
        yield scope, position, subcounts


def delta_documents(
    name_table: NameTable, day: date, counts: DayCounts
) -> Iterator[SeriesDocument]:
    """Make the day's delta for each scope that was used.

    A delta keeps every value, so that the top list of a month is exact too.
    """
    is_total = counts.ranks == 0
    sets = []
    for pairs in counts.pairs.values():
        kept = pairs[is_total[pairs >> SHIFT]]
        sets.append((kept >> SHIFT, name_table.fingerprints(kept & LOWER)))
    for scope, cell, subcounts in by_scope(
        counts.scopes, counts.ranks, counts.order, counts.rows
    ):
        distinct = [
            pack(things[slice(*np.searchsorted(cells, (cell, cell + 1)))])
            for cells, things in sets
        ]
        name, totals = name_table.scopes.names[scope], counts.rows[cell].tolist()
        yield document(DELTAS, name, day, totals, subcounts, distinct)

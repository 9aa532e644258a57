"""Usage deltas, a day at a time, for every scope and value at once.

Each hit is spread over its cells, and every figure is then a count, a sum or a distinct
count by cell.
"""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ..catalog.series import USAGE, USAGE_DISTINCT, SeriesDocument, document, series_of
from .distinct import Numbers, pack, run_starts, unique
from .hit_table import HitTable
from .numbering import ValueOrder

DELTAS = series_of("usage", "delta")

#: Two 32-bit numbers share one integer, the one that sorts first in the upper half.
_SHIFT = 32
_LOWER = (1 << _SHIFT) - 1


def delta_documents(table: HitTable) -> Iterator[tuple[date, SeriesDocument]]:
    """Make each day's delta for each scope that was used, once the firsts are found.

    A delta keeps every value, so that the top list of a month is exact too.
    """
    order = ValueOrder(table.names.values.names)
    for day, hits in table.by_day():
        yield from ((day, made) for made in _of_day(table, order, day, hits))


def _of_day(
    table: HitTable, order: ValueOrder, day: date, numbers: Numbers
) -> Iterator[SeriesDocument]:
    hits, width = table.hits[numbers], len(order.ranks)
    hit_of, scopes, values, places = table.spread(numbers)
    cells, cell_of = _number(scopes * np.int64(width) + order.ranks[values])
    flags = table.firsts[places]
    del scopes, values, places
    scopes, ranks = np.divmod(cells, width)
    figures: dict[str, Numbers] = {}
    #: For each distinct column, the cells of the scopes' totals and what was met in them.
    sets: dict[str, tuple[Numbers, Numbers]] = {}

    def count(where: Numbers) -> Numbers:
        return np.bincount(where, minlength=len(cells))

    things = {"records": hits["record"], "parents": table.work_hashes[hits["work"]]}
    split = int(np.searchsorted(hit_of, np.count_nonzero(~hits["is_download"])))
    for kind, part in (("view", slice(split)), ("download", slice(split, None))):
        cell, hit = cell_of[part], hit_of[part]
        figures[f"{kind}.total_events"] = count(cell)
        figures[f"{kind}.unique_count"] = count(cell[hits["is_unique"][hit]])
        if kind == "download":
            things["files"] = hits["item"]
            figures["download.total_volume"] = volumes = np.zeros_like(cells)
            np.add.at(volumes, cell, hits["size"][hit])
        for name, own in {"visitors": hits["visitor"], **things}.items():
            met, thing_of = np.unique(own, return_inverse=True)
            pairs = unique(cell << _SHIFT | thing_of[hit])
            figures[column := f"{kind}.unique_{name}"] = count(pairs >> _SHIFT)
            if column in USAGE_DISTINCT:
                pairs = pairs[ranks[pairs >> _SHIFT] == 0]
                sets[column] = pairs >> _SHIFT, met[pairs & _LOWER]
        if (heavy := hits["weight"] > 1).any():
            # An imported count has so far been taken for one hit.
            cell, hit = cell[heavy[hit]], hit[heavy[hit]]
            more, is_unique = hits["weight"][hit] - 1, hits["is_unique"][hit]
            np.add.at(figures[f"{kind}.total_events"], cell, more)
            for name in ("unique_count", "unique_visitors"):
                np.add.at(figures[f"{kind}.{name}"], cell, more * is_unique)
    rows = np.stack([figures[column] for column in USAGE], axis=1)
    cell_of, flags = cell_of[flags > 0], flags[flags > 0]
    bits = range(len(USAGE_DISTINCT))
    new = np.stack([count(cell_of[flags & 1 << bit > 0]) for bit in bits], axis=1)
    at = unique(cell_of)
    firsts = order.subcounts(scopes[at], ranks[at], new[at])
    starts = run_starts(scopes).tolist()
    by_scope = order.subcounts(scopes, ranks, rows).items()
    for cell, (scope, subcounts) in zip(starts, by_scope, strict=True):
        distinct = [
            pack(met[slice(*np.searchsorted(own, (cell, cell + 1)))])
            for own, met in map(sets.__getitem__, USAGE_DISTINCT)
        ]
        name, totals = table.names.scopes.names[scope], subcounts.pop("")["rows"][0]
        made = document(DELTAS, name, day, totals.tolist(), subcounts, distinct)
        made["firsts"] = firsts.get(scope, {})
        yield made


def _number(keys: Numbers) -> tuple[Numbers, Numbers]:
    """Give the sorted distinct keys, and each key's position among them."""
    distinct = unique(keys)
    if distinct[-1] > 8 * len(keys):
        return distinct, np.searchsorted(distinct, keys)
    positions = np.empty(distinct[-1] + 1, np.int64)
    positions[distinct] = np.arange(len(distinct))
    return distinct, positions[keys]

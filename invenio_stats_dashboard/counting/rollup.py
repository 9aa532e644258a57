"""From stored documents to the figures and lists of a longer period."""

from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import Any, Generic

import numpy as np
from numpy.typing import ArrayLike

from ..catalog.series import USAGE, USAGE_DISTINCT, Series
from ..utils import Json
from .distinct import Numbers, unique, unpack
from .numbering import Numbering, T

Row = list[Any]
#: An id and its row.
Item = tuple[str, Row]
_USED = [USAGE.index(f"{kind}.total_events") for kind in ("view", "download")]


@cache
def _weights(series: Series) -> Numbers:
    rankings = series.rankings.values()
    return np.array([[c in own for own in rankings] for c in series.items], np.int64)


def scores(series: Series, rows: Numbers) -> Numbers:
    """Give a column for each ranking, in which only a value that was used scores at all."""
    found: Numbers = rows @ _weights(series)
    return found + (rows[..., _USED] > 0) if series.family == "usage" else found


class Sums(Generic[T]):
    """A row of numbers for each id that has been met."""

    def __init__(self, width: int) -> None:
        self._ids: Numbering[T] = Numbering()
        self._rows: Numbers = np.zeros((0, width), np.int64)

    @property
    def ids(self) -> list[T]:
        return self._ids.names

    @property
    def rows(self) -> Numbers:
        return self._rows[: len(self._ids)]

    def places(self, ids: Iterable[T]) -> Numbers:
        """Give the values' places in ``rows``, which gains a row for each new one."""
        found = np.fromiter(map(self._ids.__getitem__, ids), np.int64)
        if len(self._ids) > len(self._rows):
            spare = np.zeros((len(self._ids), self._rows.shape[1]), np.int64)
            self._rows = np.concatenate([self._rows, spare])
        return found

    def increase(self, ids: Iterable[T], rows: ArrayLike) -> None:
        if len(places := self.places(ids)):
            self._rows[places] += np.asarray(rows, np.int64)


class Tally(Sums[str]):
    """One breakdown's rows, added up over days."""

    def drop(self, ids: Collection[str]) -> None:
        kept = [place for place, id_ in enumerate(self.ids) if id_ not in ids]
        self._ids, self._rows = Numbering(self.ids[p] for p in kept), self._rows[kept]

    def ranked(self, series: Series, ranking: str, limit: int | None) -> list[Item]:
        """List the largest items by one of the series' rankings, ties by id."""
        ids, rows = self.ids, self.rows
        own = scores(series, rows)[:, list(series.rankings).index(ranking)]
        # A value that was never downloaded has no place among the downloaded.
        places = np.flatnonzero(own) if ranking else np.arange(len(ids))
        if limit is not None and len(places) > limit > 0:
            places = places[own[places] >= np.sort(own[places])[-limit]]
        score_of = own.tolist()
        best = sorted(places.tolist(), key=lambda p: (-score_of[p], ids[p]))[:limit]
        return [(ids[place], rows[place].tolist()) for place in best]

    def lists(
        self, series: Series, limit: int | None
    ) -> list[Item] | dict[str, list[Item]]:
        """Give the items that the series shows; no limit means an ``all_`` list."""
        ranked = {name: self.ranked(series, name, limit) for name in series.rankings}
        if len(ranked) == 1:
            return ranked[""]
        if limit is not None and not series.is_delta:
            return ranked
        together = dict(item for items in ranked.values() for item in items)
        columns = [series.items.index(c) for (c,) in series.rankings.values()]
        return sorted(
            together.items(), key=lambda i: (*(-i[1][c] for c in columns), i[0])
        )


class Period:
    """A bucket's deltas added up, or the one snapshot that stands for it."""

    def __init__(self, series: Series, breakdowns: Sequence[str]) -> None:
        self._series = series
        self.sums: Row = [0] * len(series.totals)
        self.tallies = {name: Tally(len(series.items)) for name in breakdowns}
        self.updated: str | None = None
        self._sets: list[list[Numbers]] = [[] for _ in series.distinct]

    def add(self, totals: Row, updated: str, source: Json) -> None:
        self.sums = [a + b for a, b in zip(self.sums, totals, strict=True)]
        self.updated = max(self.updated or "", updated)
        for name, subcount in source.get("subcounts", {}).items():
            if name in self.tallies:
                self.tallies[name].increase(subcount["ids"], subcount["rows"])
        for sets, packed in zip(self._sets, source.get("distinct", ()), strict=False):
            sets.append(unpack(packed))
            if len(sets) > 32:
                sets[:] = [unique(np.concatenate(sets))]

    def totals_over_days(self, with_distinct: bool) -> Row:
        """Give the sums, with each distinct figure as the size of its days' union."""
        totals = list(self.sums)
        for column, sets in zip(self._series.distinct, self._sets, strict=True):
            size = len(unique(np.concatenate(sets))) if sets else 0
            totals[self._series.totals.index(column)] = size if with_distinct else None
        return totals


def without_distinct(series: Series, row: Row) -> Row:
    """Blank the figures of an item that cannot be added over days."""
    return [
        None if c in USAGE_DISTINCT else n
        for c, n in zip(series.items, row, strict=True)
    ]

"""One scope's snapshots, as the running sums of its deltas."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain, product, starmap
from struct import Struct
from typing import cast

import numpy as np

from ..catalog.breakdowns import Value
from ..catalog.series import (
    USAGE,
    USAGE_DISTINCT,
    Series,
    SeriesDocument,
    Subcount,
    document,
    row_of,
)
from ..utils import Json, as_day
from .distinct import Numbers, add_rows
from .numbering import Numbering, ValueOrder
from .record_deltas import OWNER
from .rollup import Sums, scores

_IS_DISTINCT = np.isin(USAGE, USAGE_DISTINCT)
#: For each row of some days' subcounts: the day's number, its value's place, and the row.
_Rows = tuple[Numbers, Numbers, Numbers]


class RunningTotals(Sums[Value]):
    """Every value's figures from the first day on. The totals are under no name and id."""

    def __init__(self, series: Series, keep_all: Collection[str], limit: int) -> None:
        """Snapshots list every value of the breakdowns in ``keep_all``."""
        super().__init__(len(series.items))
        self._series, self._limit = series, limit
        self._limits = {**dict.fromkeys(keep_all, 1 << 40), "": 0, OWNER: 0}
        self._breakdowns = Numbering(["", OWNER])
        self._breakdown_at: Numbers = np.zeros(0, np.int64)

    def add(self, deltas: Sequence[SeriesDocument]) -> Iterator[SeriesDocument]:
        """Take in some deltas, in order, and give the snapshot after each."""
        series, (days, places, gains) = self._series, self._gains(deltas)
        new = [self._breakdowns[n] for n, _ in self.ids[len(self._breakdown_at) :]]
        self._breakdown_at = np.append(self._breakdown_at, np.array(new, np.int64))
        chosen = self._contenders(places, gains)
        order = ValueOrder([self.ids[place] for place in chosen.tolist()])
        columns = np.full(len(self.ids), -1)
        columns[chosen], chosen = order.ranks, chosen[np.argsort(order.ranks)]
        # The figures by day and chosen value. The first value is that of the totals.
        rows = np.zeros((len(deltas), len(chosen), gains.shape[1]), np.int64)
        at = np.flatnonzero(columns[places] >= 0)
        add_rows(rows, days[at] * len(chosen) + columns[places[at]], gains[at])
        rows[0] += self.rows[chosen]
        rows = rows.cumsum(axis=0)
        add_rows(self.rows, places, gains)
        own, totals = scores(series, rows), rows[:, 0]
        if series.family == "records":
            totals = np.column_stack([totals, self._uploaders(own, chosen)])
        # Among equals, the first id wins.
        keys = own * len(chosen) + np.arange(len(chosen))[::-1, None]
        is_listed = (own > 0) & self._reaches_list(keys, keys, chosen)
        days, ranks = is_listed.any(axis=2).nonzero()
        lists = order.subcounts(days, ranks, rows[days, ranks])
        for number, row in enumerate(totals.tolist()):
            delta = cast(Json, deltas[number])
            scope, day = delta["community_id"], as_day(delta["period_start"])
            yield document(series, scope, day, row, lists.get(number, {}))

    def _gains(self, deltas: Sequence[SeriesDocument]) -> _Rows:
        """Give what the deltas add to the snapshots' columns."""
        width, totals = len(self._series.deltas.items), self._series.deltas.totals
        changes = [
            {
                "": Subcount(ids=[""], rows=[row_of(totals, delta)[:width]]),
                OWNER: delta.get("owners") or Subcount(ids=[], rows=[]),
                **delta["subcounts"],
            }
            for delta in deltas
        ]
        days, places, rows = self._stacked(changes, width)
        if self._series.family == "records":
            return days, places, np.subtract(*np.hsplit(rows, 2))
        more = self._stacked([d.get("firsts", {}) for d in deltas], len(USAGE_DISTINCT))
        gains = np.zeros((len(rows) + len(more[2]), width), np.int64)
        gains[: len(rows)] = rows * ~_IS_DISTINCT
        gains[len(rows) :, _IS_DISTINCT] = more[2]
        return np.append(days, more[0]), np.append(places, more[1]), gains

    def _stacked(self, by_day: Sequence[Mapping[str, Subcount]], width: int) -> _Rows:
        sizes = [sum(len(own["ids"]) for own in day.values()) for day in by_day]
        named = [pair for day in by_day for pair in day.items()]
        values = chain.from_iterable(product([n], own["ids"]) for n, own in named)
        rows = chain.from_iterable(own["rows"] for _, own in named)
        # This takes half the time of numpy's own ways from lists to an array.
        packed = b"".join(starmap(Struct(f"{width}q").pack, rows))
        numbers = np.frombuffer(packed, np.int64).reshape(-1, width)
        return np.arange(len(sizes)).repeat(sizes), self.places(values), numbers

    def _contenders(self, places: Numbers, gains: Numbers) -> Numbers:
        """Give the values that these gains may bring into a list, the totals and owners too."""
        lowest, changes = scores(self._series, self.rows), scores(self._series, gains)
        highest = lowest.copy()
        add_rows(lowest, places, np.minimum(changes, 0))
        add_rows(highest, places, np.maximum(changes, 0))
        may = self._reaches_list(highest, lowest, np.arange(len(lowest)))
        is_chosen = (may & (highest > 0)).any(axis=1)
        is_chosen[places[self._breakdown_at[places] <= self._breakdowns[OWNER]]] = True
        return np.flatnonzero(is_chosen)

    def _reaches_list(
        self, own: Numbers, rivals: Numbers, places: Numbers
    ) -> np.ndarray:
        """Say of each score whether it is among the largest rivals of its breakdown.

        The last axis has the rankings, and the one before it the values at these places.
        """
        at = self._breakdown_at[places]
        limits = np.array([self._limits.get(n, self._limit) for n in self._breakdowns])
        sizes = np.bincount(at, minlength=len(limits))
        last_listed = sizes.cumsum() - np.minimum(sizes, np.maximum(limits, 1))
        # One sort serves all breakdowns, once each has a range of numbers to itself.
        offsets = at[:, None] * (np.ptp(rivals) + 1)
        least = np.sort(rivals + offsets, axis=-2)[..., last_listed[at], :]
        return np.asarray((own + offsets >= least) & (limits[at, None] > 0))

    def _uploaders(self, chosen_scores: Numbers, chosen: Numbers) -> Numbers:
        """Count the owners who have records at the end, less those who had none on each day."""
        is_owner = self._breakdown_at == self._breakdowns[OWNER]
        active = np.count_nonzero(chosen_scores[:, is_owner[chosen], 0], axis=1)
        at_end = np.count_nonzero(scores(self._series, self.rows[is_owner]))
        return np.asarray(at_end - active[-1] + active)

"""One scope's snapshots, as the running sums of its deltas."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, pairwise

import numpy as np

from ..catalog.series import (
    USAGE,
    USAGE_DISTINCT,
    Series,
    SeriesDocument,
    Subcount,
    document,
    row_of,
)
from ..utils import as_day
from .distinct import Numbers, add_rows, unique
from .record_deltas import OWNER
from .rollup import Tally, scores

_NO_VALUES = Subcount(ids=[], rows=[])


class RunningTotals:
    """Every value's figures from the first day on. The totals are under no name and id."""

    def __init__(self, series: Series, keep_all: Collection[str], limit: int) -> None:
        """Snapshots list every value of the breakdowns in ``keep_all``."""
        self._series, self._keep_all, self._limit = series, keep_all, limit
        self.tallies: dict[str, Tally] = defaultdict(lambda: Tally(len(series.items)))

    def add(self, deltas: Sequence[SeriesDocument]) -> Iterator[SeriesDocument]:
        """Take in some deltas, in order, and give the snapshot after each."""
        series = self._series
        parts = list(zip(*(_parts(series.deltas, own) for own in deltas), strict=True))
        names = sorted(set(self.tallies).union(*parts[0]))
        lists = [self._take(name, parts) for name in names]
        for delta, *found in zip(deltas, *lists, strict=True):
            listed = dict(zip(names, found, strict=True))
            totals = listed.pop("") + (listed.pop(OWNER) if OWNER in listed else [])
            subcounts = {name: own for name, own in listed.items() if own["ids"]}
            day = as_day(delta["period_start"])
            yield document(series, delta["community_id"], day, totals, subcounts)

    def _take(self, name: str, parts: list[Sequence[Mapping[str, Subcount]]]) -> list:
        """Add one breakdown's changes, and give what each day's snapshot has of it."""
        series, tally, count = self._series, self.tallies[name], len(parts[0])
        stacked = (
            _stacked(tally, [own.get(name, _NO_VALUES) for own in by_day], into)
            for by_day, into in zip(parts, _columns(series), strict=False)
        )
        days, places, gains = map(np.concatenate, zip(*stacked, strict=True))
        is_ranked = name not in ("", OWNER)
        limit = len(tally.ids) if name in self._keep_all else self._limit
        chosen = (
            _contenders(series, tally, places, gains, limit)
            if is_ranked
            else unique(places)
        )
        columns = np.full(len(tally.ids), -1)
        columns[chosen] = np.arange(len(chosen))
        at = np.flatnonzero(columns[places] >= 0)
        rows = np.zeros((count, len(chosen), gains.shape[1]), np.int64)
        add_rows(rows, days[at] * len(chosen) + columns[places[at]], gains[at])
        rows[0] += tally.rows[chosen]
        rows = rows.cumsum(axis=0)
        add_rows(tally.rows, places, gains)
        if is_ranked:
            return _lists(series, [tally.ids[p] for p in chosen.tolist()], rows, limit)
        if not name:
            return list(rows[:, 0].tolist())
        # The owners who have records at the end, less those who had none yet on each day.
        active = np.count_nonzero(scores(series, rows), axis=1)
        at_end = np.count_nonzero(scores(series, tally.rows))
        return list((at_end - active[-1] + active).tolist())


def _parts(deltas: Series, delta: SeriesDocument) -> list[Mapping[str, Subcount]]:
    totals = Subcount(
        ids=[""], rows=[row_of(deltas.totals, delta)[: len(deltas.items)]]
    )
    changes = {"": totals, **delta["subcounts"]}
    if deltas.family == "usage":
        return [changes, delta.get("firsts", {})]
    return [changes | {OWNER: delta.get("owners", _NO_VALUES)}]


@cache
def _columns(series: Series) -> list[Numbers]:
    """Give for each of a delta's parts the matrix that turns its rows into a snapshot's."""
    same = np.eye(len(series.items), dtype=np.int64)
    if series.family == "records":
        return [np.concatenate([same, -same])]
    is_distinct = np.isin(USAGE, USAGE_DISTINCT)
    return [same * ~is_distinct, same[is_distinct]]


def _stacked(
    tally: Tally, by_day: list[Subcount], into: Numbers
) -> tuple[Numbers, ...]:
    """Give a day, a place in the tally and a gain for each row of some days."""
    days = np.arange(len(by_day)).repeat([len(own["ids"]) for own in by_day])
    places = tally.places(chain.from_iterable(own["ids"] for own in by_day))
    rows = chain.from_iterable(own["rows"] for own in by_day)
    numbers = np.fromiter(chain.from_iterable(rows), np.int64)
    return days, places, numbers.reshape(-1, len(into)) @ into


def _contenders(
    series: Series, tally: Tally, places: Numbers, gains: Numbers, limit: int
) -> Numbers:
    """Give in order of their ids the values that these gains may bring into a list."""
    chosen = np.arange(len(tally.ids))
    if len(chosen) > limit:
        lowest, changes = scores(series, tally.rows), scores(series, gains)
        highest = lowest.copy()
        add_rows(lowest, places, np.minimum(changes, 0))
        add_rows(highest, places, np.maximum(changes, 0))
        least = np.partition(lowest, -limit, axis=0)[-limit]
        chosen = np.flatnonzero((highest >= np.maximum(least, 1)).any(axis=1))
    return np.array(sorted(chosen.tolist(), key=tally.ids.__getitem__), np.int64)


def _lists(series: Series, ids: list[str], rows: Numbers, limit: int) -> list[Subcount]:
    """List each day's largest values under any ranking. Among equals, the first id wins."""
    own = scores(series, rows)
    is_listed = (own > 0) & (limit > 0)
    if len(ids) > limit:
        keys = own * len(ids) - np.arange(len(ids))[:, None]
        is_listed &= keys >= np.partition(keys, -limit, axis=1)[:, -limit, None]
    days, columns = is_listed.any(axis=2).nonzero()
    bounds = days.searchsorted(np.arange(len(rows) + 1)).tolist()
    listed, rows = np.array(ids, object)[columns].tolist(), rows[days, columns]
    return [{"ids": listed[a:b], "rows": rows[a:b]} for a, b in pairwise(bounds)]

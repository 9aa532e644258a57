"""One scope's snapshots, as the running sums of its deltas."""

import base64
import zlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain, compress, groupby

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
from ..utils import Json, batches
from .distinct import Numbers
from .record_deltas import OWNER

_DISTINCT = [USAGE.index(column) for column in USAGE_DISTINCT]
_USED = [USAGE.index(f"{kind}.total_events") for kind in ("view", "download")]
#: With this, a part of a dump stays under the 1 MiB that nginx allows a request by default.
_PART_BYTES = 500_000
#: Ids by the name of their breakdown.
Ids = Mapping[str, Sequence[str]]


class RunningTotals:
    """Every value's figures from the first day on, and which of them a snapshot lists."""

    def __init__(self, series: Series, keep_all: Collection[str], limit: int) -> None:
        """Snapshots list every value of the breakdowns in ``keep_all``."""
        self._series, self._keep_all, self._limit = series, {"", *keep_all}, limit
        self._is_usage = series.family == "usage"
        self._weights = np.array(
            [[c in own for own in series.rankings.values()] for c in series.items], int
        )
        self.size = self._owners = 0
        self._rows = np.zeros((64, len(series.items)), np.int64)
        #: By breakdown: each id's row, the best scores under each ranking, and their ids.
        self._places: dict[str, dict[str, int]] = defaultdict(dict)
        self._tops: dict[str, list[dict[str, int]]] = defaultdict(
            lambda: [{} for _ in series.rankings]
        )
        self._listed: dict[str, tuple[list[str], Numbers]] = {}
        self._find({"": [""]})

    def add(self, delta: SeriesDocument) -> None:
        deltas, width = self._series.deltas, len(self._series.items)
        totals = row_of(deltas.totals, delta)[: len(deltas.items)]
        subcounts = {"": Subcount(ids=[""], rows=[totals]), **_subcounts(delta)}
        ids, rows = _unpacked(subcounts, len(deltas.items))
        if self._is_usage:
            rows[:, _DISTINCT] = 0
        self._take(ids, rows if self._is_usage else rows[:, :width] - rows[:, width:])
        self.add_firsts(delta.get("firsts", {}))

    def add_firsts(self, firsts: Mapping[str, Subcount]) -> None:
        if firsts:
            ids, rows = _unpacked(firsts, len(_DISTINCT))
            places = self._find(ids)
            self._rows[places[:, None], _DISTINCT] += rows

    def _find(self, ids: Ids) -> Numbers:
        """Give the values' rows, adding rows for new ones."""
        found: list[int] = []
        for name, own in ids.items():
            places = self._places[name]
            if new := [id_ for id_ in own if id_ not in places]:
                places.update(
                    zip(new, range(self.size, self.size + len(new)), strict=True)
                )
                self.size += len(new)
            found += map(places.__getitem__, own)
        if self.size > len(self._rows):
            self._rows = np.pad(
                self._rows, ((0, self.size * 3 // 2 - len(self._rows)), (0, 0))
            )
        return np.array(found, np.int64)

    def _scores(self, rows: Numbers) -> Numbers:
        """Give a column for each ranking. A value that scores 0 has no place in it."""
        scores: Numbers = rows @ self._weights
        return scores + (rows[:, _USED] > 0) if self._is_usage else scores

    def _take(self, ids: Ids, gains: Numbers) -> None:
        places = self._find(ids)
        self._rows[places] = rows = self._rows[places] + gains
        scores, end = self._scores(rows).T.tolist(), 0
        has_losses = not self._is_usage and bool(self._scores(gains).min(initial=0) < 0)
        for name, own in ids.items():
            part = slice(end, end := end + len(own))
            if name == OWNER:
                before = self._scores(rows[part] - gains[part])
                self._owners += sum(map(bool, scores[0][part])) - int(
                    (before > 0).sum()
                )
            elif name:
                self._rank(name, own, [column[part] for column in scores], has_losses)

    def _rank(
        self, name: str, ids: Sequence[str], scores: list[list[int]], has_losses: bool
    ) -> None:
        """Only a value that has gained can enter a list, unless a listed one has lost."""
        limit, has_changed = self.size if name in self._keep_all else self._limit, False
        for top, own in zip(self._tops[name], scores, strict=True):
            pairs = zip(ids, own, strict=True)
            if has_losses and any(
                top.get(i, 0) > s for i, s in zip(ids, own, strict=True)
            ):
                places = self._places[name]
                every = self._scores(self._rows[list(places.values())])
                pairs = zip(places, every[:, 0].tolist(), strict=True)
                top.clear()
                has_changed, least = True, int(_least(every, limit)[0])
            else:
                least = min(top.values()) if top and len(top) >= limit else 1
            size = len(top)
            top.update([pair for pair in pairs if pair[1] >= least])
            has_changed |= len(top) != size
            if len(top) > limit:
                for _, id_ in sorted([(-s, id_) for id_, s in top.items()])[limit:]:
                    del top[id_]
        if has_changed:
            listed = sorted(set().union(*self._tops[name]))
            rows = map(self._places[name].__getitem__, listed)
            self._listed[name] = listed, np.fromiter(rows, np.int64, len(listed))

    def document(self, scope: str, day: date) -> SeriesDocument:
        totals = self._rows[0].tolist() + ([] if self._is_usage else [self._owners])
        subcounts = {
            name: Subcount(ids=ids, rows=self._rows.take(places, 0))
            for name, (ids, places) in sorted(self._listed.items())
            if ids
        }
        return document(self._series, scope, day, totals, subcounts)

    def dump(self) -> Iterator[Json]:
        """Yield everything that ``load`` needs to go on from here, in parts."""
        is_held = self._rows.any(axis=1).tolist()
        values = (
            (name, id_, place)
            for name, places in self._places.items()
            for id_, place in places.items()
            if is_held[place] or not name
        )
        for some in batches(values, _PART_BYTES, lambda v: len(v[1].encode()) + 100):
            rows = self._rows[[place for *_, place in some]].astype("<i8").tobytes()
            ids = [[n, [v[1] for v in own]] for n, own in groupby(some, lambda v: v[0])]
            yield {
                "ids": ids,
                "rows": base64.b64encode(zlib.compress(rows, 1)).decode(),
            }

    def load(self, part: Json, only_for: SeriesDocument | None = None) -> None:
        """Take in a part of a dump; to add just one delta, keep only what that can list."""
        ids = dict(part["ids"])
        packed = zlib.decompress(base64.b64decode(part["rows"]))
        rows = np.frombuffer(packed, "<i8").reshape(-1, len(self._series.items))
        is_kept, end = np.ones(len(rows), bool), 0
        for name, own in ids.items():
            at = slice(end, end := end + len(own))
            if only_for and len(own) > self._limit and name not in self._keep_all:
                changing = set(_subcounts(only_for).get(name, {"ids": ()})["ids"])
                is_kept[at] = np.fromiter(
                    map(changing.__contains__, own), bool, len(own)
                )
                others = self._scores(rows[at]) * ~is_kept[at, None]
                is_kept[at] |= (others >= _least(others, self._limit)).any(axis=1)
                ids[name] = list(compress(own, is_kept[at].tolist()))
                self._owners += (len(own) - len(ids[name])) * (name == OWNER)
        self._take(ids, rows[is_kept])


def _subcounts(delta: SeriesDocument) -> Mapping[str, Subcount]:
    owners = {OWNER: delta["owners"]} if "owners" in delta else {}
    return delta["subcounts"] | owners


def _unpacked(subcounts: Mapping[str, Subcount], width: int) -> tuple[Ids, Numbers]:
    rows = chain.from_iterable(own["rows"] for own in subcounts.values())
    numbers = np.fromiter(chain.from_iterable(rows), np.int64)
    return {n: own["ids"] for n, own in subcounts.items()}, numbers.reshape(-1, width)


def _least(scores: Numbers, limit: int) -> Numbers:
    """Give for each ranking the lowest score that can be among so many of the best."""
    return np.sort(scores, axis=0)[-min(max(limit, 1), len(scores))].clip(1)

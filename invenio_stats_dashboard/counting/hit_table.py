"""The hits that count on some days, as columns of numbers: about 130 bytes for each."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import chain

import numpy as np

from ..catalog.marks import REPEAT
from .distinct import Numbers, fingerprints
from .numbering import NameTable, Numbering
from .repeats import Hit

#: A day, its views and its downloads, with their marks.
DayHits = tuple[date, list[Hit], list[Hit]]

#: ``item`` and ``record`` are fingerprints, and the last two are counts.
_ROW = np.dtype(
    [
        *((name, np.int64) for name in ("item", "record", "size")),
        *((name, np.int32) for name in ("day", "work", "visitor", "weight")),
        *((name, bool) for name in ("is_download", "is_unique")),
        *((name, np.int32) for name in ("scopes", "values")),
    ]
)


class HitTable:
    """A cell is a scope and a value. Each hit has a place for each cell that it counts in."""

    def __init__(self, names: NameTable, days: Iterable[DayHits]) -> None:
        """The days are in order, and ``names`` has numbered their scopes and values."""
        self.names = names
        rows, scopes, values = [np.empty(0, _ROW)], [_flat([])], [_flat([])]
        for day, views, downloads in days:
            for is_download, own in enumerate((views, downloads)):
                rows.append(self._rows(day, bool(is_download), own))
                scopes.append(_flat([hit.scopes for hit in own]))
                values.append(_flat([hit.values for hit in own]))
        self.hits, self._scopes, self._values = map(
            np.concatenate, (rows, scopes, values)
        )
        self.place_counts = self.hits["scopes"].astype(np.int64) * self.hits["values"]
        self._starts = [
            np.cumsum(counts) - counts
            for counts in (self.hits["scopes"], self.hits["values"], self.place_counts)
        ]
        #: For each place, a bit for each of ``USAGE_DISTINCT`` of which it is a first.
        self.firsts = np.zeros(self.place_counts.sum(), np.uint8)
        self.work_hashes = fingerprints(names.works)

    def _rows(self, day: date, is_download: bool, hits: Sequence[Hit]) -> np.ndarray:
        visitors: Numbering[str] = Numbering()
        rows = np.zeros(len(hits), _ROW)
        rows["day"], rows["is_download"] = day.toordinal(), is_download
        rows["is_unique"] = [REPEAT not in h.marks for h in hits]
        rows["record"] = fingerprints([h.record for h in hits])
        rows["work"] = [self.names.works[h.parent] for h in hits]
        rows["visitor"] = [visitors[h.visitor] for h in hits]
        rows["weight"] = [h.weight for h in hits]
        rows["scopes"] = [len(h.scopes) for h in hits]
        rows["values"] = [len(h.values) for h in hits]
        if is_download:
            rows["item"] = fingerprints([h.item for h in hits])
            rows["size"] = [
                h.size * (not h.is_ranged or REPEAT not in h.marks) for h in hits
            ]
        return rows

    def by_day(self) -> Iterator[tuple[date, Numbers]]:
        """Yield each day that has hits with their numbers, the views first."""
        days, starts = np.unique(self.hits["day"], return_index=True)
        numbers = np.split(np.arange(len(self.hits)), starts[1:])
        return zip(map(date.fromordinal, days.tolist()), numbers, strict=False)

    def spread(self, hits: Numbers) -> tuple[Numbers, Numbers, Numbers, Numbers]:
        """Give a position in ``hits``, a scope, a value and a place, for all their places."""
        scope_starts, value_starts, place_starts = (own[hits] for own in self._starts)
        scope_counts = self.hits["scopes"][hits]
        of_scope = np.repeat(np.arange(len(hits)), scope_counts)
        lengths = self.hits["values"][hits][of_scope]
        return (
            np.repeat(of_scope, lengths),
            np.repeat(self._scopes[_runs(scope_starts, scope_counts)], lengths),
            self._values[_runs(value_starts[of_scope], lengths)],
            _runs(place_starts, self.place_counts[hits]),
        )


def _flat(tuples: list[tuple[int, ...]]) -> np.ndarray:
    return np.fromiter(chain.from_iterable(tuples), np.int32)


def _runs(starts: Numbers, lengths: Numbers) -> Numbers:
    """Count up from each start, for so many numbers."""
    offsets = starts - (np.cumsum(lengths) - lengths)
    return np.arange(lengths.sum()) + np.repeat(offsets, lengths)

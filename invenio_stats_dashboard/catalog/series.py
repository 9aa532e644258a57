"""The eight series, and the figures that their documents hold.

A row is a list of numbers, one for each column; a column is a figure's dotted path.
A stored subcount is ``{"ids": [...], "rows": [[...], ...]}``, sorted by id.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache, reduce
from itertools import product
from operator import getitem
from typing import Any, NotRequired, TypedDict, cast

from ..utils import Json

Columns = tuple[str, ...]

GLOBAL = "global"
#: The entry of ``STATS_AGGREGATIONS`` that keeps the membership log up to date.
MEMBERSHIP_AGGREGATION = "community-events-agg"
BASES = ("created", "added", "published")


def _columns(*levels: Sequence[str]) -> Columns:
    return tuple(".".join(parts) for parts in product(*levels))


_CLASSES = ("metadata_only", "with_files")
_FILES = ("file_count", "data_volume")
_CHANGES = ("added", "removed")
_VIEW = ("total_events", "unique_count", "unique_visitors")
_DISTINCT = ("unique_records", "unique_parents")

HOLDINGS = _columns(["records", "parents"], _CLASSES) + _columns(["files"], _FILES)
#: ``HOLDINGS`` added, then ``HOLDINGS`` removed.
CHANGES = tuple(
    column.replace(".", f".{change}.") for change in _CHANGES for column in HOLDINGS
)
USAGE = _columns(["view"], _VIEW + _DISTINCT) + _columns(
    ["download"], (*_VIEW, *_DISTINCT, "unique_files", "total_volume")
)
#: The usage columns that count distinct things, and so cannot be added over days.
USAGE_DISTINCT = (*_columns(["view", "download"], _DISTINCT), "download.unique_files")


class Subcount(TypedDict):
    """One breakdown in a series document: ids in order, and a row of numbers for each."""

    ids: list[str]
    rows: Any


class SeriesDocument(TypedDict):
    """One scope's day. It also has the dates and totals that its ``Series`` names."""

    community_id: str
    subcounts: dict[str, Subcount]
    #: In a delta: the packed set behind each distinct total.
    distinct: NotRequired[list[str]]
    #: In a usage delta: what the day adds to each of ``USAGE_DISTINCT`` to date. The totals
    #: are under an empty name and id.
    firsts: NotRequired[dict[str, Subcount]]
    #: In a record delta: the changes by owner, from which the uploaders to date follow.
    owners: NotRequired[Subcount]


@dataclass(frozen=True)
class Series:
    """One of the eight daily series."""

    family: str  # "records" or "usage"
    kind: str  # "delta" or "snapshot"
    basis: str | None
    #: The columns of a document's totals, and of each item of its subcounts.
    totals: Columns
    items: Columns
    #: Each ranking adds these item columns up; an item needs a rank in just one.
    rankings: dict[str, Columns] = field(hash=False)
    #: The totals whose sets a delta keeps, so that a bucket's are their union.
    distinct: Columns = ()

    def _name(self, *words: str, between: str = "-") -> str:
        return between.join([*words, self.basis] if self.basis else words)

    @property
    def is_delta(self) -> bool:
        return self.kind == "delta"

    @property
    def key(self) -> str:
        """Its name in a composite answer."""
        return self._name(self.family.removesuffix("s"), f"{self.kind}s", between="_")

    @property
    def stat(self) -> str:
        return self._name("community", self.family.removesuffix("s"), self.kind)

    @property
    def alias(self) -> str:
        return self._name("stats-community", self.family, self.kind)

    @property
    def aggregation(self) -> str:
        return f"{self._name('community', self.family, self.kind)}-agg"

    @property
    def aggregator_class(self) -> str:
        words = self._name("community", self.family, self.kind).title().replace("-", "")
        return f"{words}Aggregator"

    @property
    def date_field(self) -> str:
        return "period_start" if self.is_delta else "snapshot_date"

    @property
    def deltas(self) -> "Series":
        return series_of(self.family, "delta", self.basis)

    @property
    def snapshots(self) -> "Series":
        return series_of(self.family, "snapshot", self.basis)


def _all_series() -> Iterable[Series]:
    by_change = {"": tuple(c for c in CHANGES if c.startswith("records."))}
    for basis in BASES:
        totals = (*CHANGES, "uploaders")
        yield Series("records", "delta", basis, totals, CHANGES, by_change, totals[-1:])
    for basis in BASES:
        totals = tuple(f"total_{column}" for column in (*HOLDINGS, "uploaders"))
        yield Series("records", "snapshot", basis, totals, HOLDINGS, {"": HOLDINGS[:2]})
    totals = _columns(["totals"], USAGE)
    by_use: dict[str, Columns] = {
        f"by_{kind}": (f"{kind}.unique_count",) for kind in ("view", "download")
    }
    distinct = _columns(["totals"], USAGE_DISTINCT)
    yield Series("usage", "delta", None, totals, USAGE, by_use, distinct)
    yield Series("usage", "snapshot", None, totals, USAGE, by_use)


SERIES = {series.key: series for series in _all_series()}
RECORD_SERIES = [series for series in SERIES.values() if series.family == "records"]
USAGE_SERIES = [series for series in SERIES.values() if series.family == "usage"]


@cache
def series_of(family: str, kind: str, basis: str | None = None) -> Series:
    wanted = (family, kind, basis)
    return next(s for s in SERIES.values() if (s.family, s.kind, s.basis) == wanted)


@cache
def _split(columns: Columns) -> list[tuple[list[str], str]]:
    return [(column.split(".")[:-1], column.split(".")[-1]) for column in columns]


def nest(columns: Columns, row: Iterable[Any]) -> Json:
    """Spell a row out as the nested objects that its columns name."""
    nested: Json = {}
    for (parents, leaf), number in zip(_split(columns), row, strict=True):
        node = nested
        for parent in parents:
            node = node.get(parent) or node.setdefault(parent, {})
        node[leaf] = number
    return nested


def row_of(columns: Columns, nested: Any) -> list[Any]:
    """Undo ``nest``."""
    return [reduce(getitem, path, nested)[leaf] for path, leaf in _split(columns)]


def dates(series: Series, first: date, last: date) -> Json:
    if series.is_delta:
        return {"period_start": first.isoformat(), "period_end": last.isoformat()}
    return {"snapshot_date": last.isoformat()}


def document(
    series: Series,
    scope: str,
    day: date,
    totals: Iterable[int],
    subcounts: dict[str, Subcount],
    distinct: Iterable[str] = (),
) -> SeriesDocument:
    """Make what is stored for a scope and day. Subcounts go by the bare name."""
    stored = {
        "community_id": scope,
        **dates(series, day, day),
        **nest(series.totals, totals),
        "subcounts": subcounts,
    }
    if series.distinct:
        stored["distinct"] = list(distinct)
    return cast(SeriesDocument, stored)

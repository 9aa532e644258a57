"""Record metrics: what entered a scope, and what it held, by the membership log."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence, Set
from dataclasses import replace
from itertools import islice
from typing import Any

from ...catalog.breakdowns import FILE_TYPES
from ...catalog.metrics import Figures, Metric
from ...catalog.series import GLOBAL
from ...opensearch.dsl import any_of, by_field, by_time, where
from ...records import membership_log
from ...settings import explore_limit
from . import stays
from .citations import citing_stays
from .filters import Selection
from .grouping import grouped, too_many_rows, values_of
from .periods import BEGINNING, Grid, Span
from .stays import Cell, Listed

_SUMS = {"files": "file_count", "bytes": "data_volume"}


class Aggregated:
    """Lets OpenSearch group the stays of one scope, or of each community."""

    def __init__(
        self, selection: Selection, measures: Set[str], owner: str, start: str = ""
    ) -> None:
        """``owner`` is the field whose distinct values ``owners`` or ``works`` counts."""
        by, only = selection.by, selection.only
        self._by, self._only = by, set(only)
        self._start = start or f"start_time.{selection.basis}"
        self._owner = owner if measures & {"owners", "works"} else None
        self._sums = {
            m: {"sum": {"field": f}} for m, f in _SUMS.items() if m in measures
        }
        self._filters = [membership_log.IS_ADD, *selection.of_stays]
        if by and by.name == "community":
            self._filters.append(where(unless=[membership_log.IS_GLOBAL]))
        else:
            (scope,) = selection.communities or [selection.scope]
            self._filters.append({"term": {"community_id": scope}})
        if by and only:
            self._filters.append(any_of(str(by.log_field), only))

    def present(self, span: Span) -> Iterator[Cell]:
        """Yield the stays that began in a span and did not end in it."""
        gone = where(unless=[span.matching("end_time")])
        return self._cells([span.matching(self._start), gone], None, None)

    def entered(self, span: Span, grid: Grid) -> Iterator[Cell]:
        return self._cells([span.matching(self._start)], self._start, grid)

    def left(self, span: Span, grid: Grid) -> Iterator[Cell]:
        began = {"exists": {"field": self._start}}
        return self._cells([began, span.matching("end_time")], "end_time", grid)

    def _cells(
        self, filters: list[Any], field: str | None, grid: Grid | None
    ) -> Iterator[Cell]:
        sources = [by_field(str(self._by.log_field))] if self._by else []
        if self._owner:
            sources.append(by_field(self._owner, with_missing=True))
        if field and grid and grid.interval:
            sources.append(by_time(field, grid.interval))
        query = where(*self._filters, *filters)
        for keys, bucket in grouped(membership_log.alias(), query, sources, self._sums):
            position = grid.position(keys.pop()) if grid and grid.interval else 0
            owner = keys.pop() if self._owner else None
            value = keys.pop() if self._by else ""
            if not self._only or value in self._only:
                sums = (int(bucket[m]["value"]) if m in bucket else 0 for m in _SUMS)
                yield Cell(value, position, owner, bucket["doc_count"], *sums)


def _needs_listing(selection: Selection, measures: Set[str]) -> bool:
    """OpenSearch can neither pair a record's stays, nor add up its files by type."""
    name = selection.by and selection.by.name
    if measures & _SUMS.keys() and (
        name == FILE_TYPES or selection.file_types is not None
    ):
        return True
    named = len(selection.communities or ()) + (name == "community")
    return named + (selection.scope != GLOBAL) > 1


def count_records(
    metrics: Sequence[Metric], selection: Selection, counted: Span, grid: Grid
) -> Figures:
    figures: Figures = {}
    for owner, wanted in (
        ("owner", {"count", "owners", *_SUMS}),
        ("parent_id", {"works"}),
    ):
        plain = [m for m in metrics if m.measure in wanted and not m.is_by_deposit]
        if not plain:
            continue
        measures = {metric.measure for metric in plain}
        source: Listed | Aggregated
        if _needs_listing(selection, measures):
            source = Listed(stays.read_stays(selection, owner))
        else:
            source = Aggregated(selection, measures, owner)
        if flows := [metric for metric in plain if not metric.is_stock]:
            figures |= _named(flows, _flows(source.entered(counted, grid)))
        if stocks := [metric for metric in plain if metric.is_stock]:
            figures |= _named(stocks, _stocks(source, counted, grid))
    for metric in metrics:
        if metric.measure == "citations":
            citing = Listed(citing_stays(selection))
            figures[metric.name] = _stocks(citing, counted, grid)["owners"]
        elif metric.is_by_deposit:
            figures[metric.name] = _flows(_deposited(selection, counted, grid))["count"]
    return figures


def _deposited(selection: Selection, span: Span, grid: Grid) -> Iterator[Cell]:
    """Yield the works that are there now, each by the one version that stands for it."""
    own = replace(selection.narrowed(stays=stays.still_there(span)), basis="added")
    if _needs_listing(own, {"count"}):
        return Listed(stays.read_deposits(own)).entered(span, grid)
    return Aggregated(own, {"count"}, "", stays.WORK_CREATED).entered(span, grid)


def held(selection: Selection, span: Span, only: Collection[str] | None) -> set[str]:
    """Name the records or works that the selection held at any time in a span."""
    field = str(selection.by and selection.by.log_field)
    began = Span(BEGINNING, span.end).matching(f"start_time.{selection.basis}")
    ended = Span(BEGINNING, span.start).matching("end_time")
    filters = [membership_log.IS_ADD, began, where(unless=[ended]), *selection.of_stays]
    filters += [] if only is None else [any_of(field, only)]

    def within(scopes: list[str]) -> set[str]:
        query = where(any_of("community_id", scopes), *filters)
        most = explore_limit("rows")
        found = set(islice(values_of(membership_log.alias(), query, field), most + 1))
        if len(found) > most:
            raise too_many_rows()
        return found

    return set.intersection(*map(within, selection.needed_scopes() or [[GLOBAL]]))


def _named(metrics: Sequence[Metric], by_measure: Figures) -> Figures:
    return {metric.name: by_measure[metric.measure] for metric in metrics}


class _Tally:
    def __init__(self) -> None:
        self.count = self.files = self.bytes = 0
        self._owners: Counter[str] = Counter()

    def add(self, cell: Cell, sign: int = 1) -> None:
        self.count += sign * cell.records
        self.files += sign * cell.files
        self.bytes += sign * cell.volume
        if cell.owner is not None:
            self._owners[cell.owner] += sign * cell.records
            if not self._owners[cell.owner]:
                del self._owners[cell.owner]

    def note(self, figures: Figures, key: tuple[str, int]) -> None:
        own = {"count": self.count, "files": self.files, "bytes": self.bytes}
        for measure, figure in (
            own | dict.fromkeys(("owners", "works"), len(self._owners))
        ).items():
            if figure:
                figures[measure][key] = figure


def _flows(cells: Iterator[Cell]) -> Figures:
    tallies: dict[tuple[str, int], _Tally] = defaultdict(_Tally)
    most = explore_limit("rows")
    for cell in cells:
        tallies[cell.value, cell.position].add(cell)
        if len(tallies) > most:
            raise too_many_rows()
    figures: Figures = defaultdict(dict)
    for key, tally in tallies.items():
        tally.note(figures, key)
    return figures


def _stocks(source: Listed | Aggregated, counted: Span, grid: Grid) -> Figures:
    """Give what is present at each interval's end: the opening stock, moved along."""
    if not grid.interval:
        return _flows(source.present(Span(BEGINNING, counted.end)))
    moves: dict[str, dict[int, list[tuple[Cell, int]]]] = defaultdict(dict)
    for cells, sign in (
        (source.present(Span(BEGINNING, counted.start)), 1),
        (source.entered(counted, grid), 1),
        (source.left(counted, grid), -1),
    ):
        for cell in cells:
            moves[cell.value].setdefault(cell.position, []).append((cell, sign))
    figures: Figures = defaultdict(dict)
    for value, by_position in moves.items():
        tally = _Tally()
        for position in range(len(grid.starts)):
            for cell, sign in by_position.get(position, ()):
                tally.add(cell, sign)
            tally.note(figures, (value, position))
    return figures

"""Usage metrics: counts and sums over events that a run has marked."""

from collections.abc import Sequence
from math import sqrt
from typing import Any

from ...catalog.metrics import SIZE_PARTS, Figures, Metric
from ...catalog.series import GLOBAL
from ...events import usage_log
from ...opensearch.dsl import any_of, by_field, by_time, either, where
from ...opensearch.state import Progress
from ...runtime.cache import cached
from ...settings import explore_limit
from ...utils import Json, as_moment
from .filters import Selection
from .grouping import grouped, too_many_rows
from .periods import Grid, Span

#: What a mean and a deviation are made from, and can be merged in.
_MOMENTS = ("min", "max", "sum", "count", "sum_of_squares")


def in_scope(scope: str) -> list[Json]:
    """Give the filters for the events that count for a scope."""
    return [] if scope == GLOBAL else [{"term": {"community_ids": scope}}]


def uncounted(kind: str, progress: Progress) -> list[Json]:
    """Give the queries for events that never count, or that no run has marked yet."""
    too_new = usage_log.stored("gt", as_moment(str(progress.updated)))
    return [*usage_log.never_counted(kind), too_new]


def count_usage(
    metrics: Sequence[Metric],
    selection: Selection,
    counted: Span,
    grid: Grid,
    progress: Progress,
) -> Figures:
    """Count views or downloads in one request.

    OpenSearch drops a range that a month's index lies wholly inside or outside of before
    it consults its request cache, so closed months answer from there run after run.
    """
    kind, by, only = metrics[0].log, selection.by, selection.only
    filters = [counted.matching("timestamp"), *selection.of_events]
    filters += in_scope(selection.scope)
    unless = uncounted(kind, progress)
    inner: Json = {}
    if len(metrics) == 1 and metrics[0].measure == "count":
        unless += metrics[0].unless
    else:
        inner = {metric.name: _aggregation(metric) for metric in metrics}
    sources = []
    if by:
        with_missing = None in (by.ids or ())
        sources = [by_field(field, with_missing) for field in by.event_fields]
        if only and not by.ids:
            # A file's id begins with its record's.
            is_joined = len(by.event_fields) > 1
            firsts = {id_.partition("/")[0] if is_joined else id_ for id_ in only}
            filters.append(any_of(by.event_fields[0], firsts))
    if grid.interval:
        sources.append(by_time("timestamp", grid.interval))
    query, wanted = where(*filters, unless=unless), set(only)

    def read_rows() -> list[list[Any]]:
        rows, most = [], explore_limit("rows")
        for keys, bucket in grouped(usage_log.alias(kind), query, sources, inner):
            position = grid.position(keys.pop()) if grid.interval else 0
            value = by.id_of(*keys) if by else ""
            if value is not None and (not wanted or value in wanted):
                rows.append([value, position, *(_read(m, bucket) for m in metrics)])
            if len(rows) > most:
                raise too_many_rows()
        return rows

    asked = [[metric.name for metric in metrics], by and by.name, only, grid.span.start]
    key = ["explore", query, sources, asked, progress.stamp]
    return _merged(metrics, cached(key, read_rows))


def _aggregation(metric: Metric) -> Json:
    if metric.measure == "count":
        # The events that are left out are the few, so it is they that get counted.
        return {"filter": either(*metric.unless)}
    return {"sum" if metric.measure == "bytes" else "extended_stats": {"field": "size"}}


def _read(metric: Metric, bucket: Json) -> Any:
    own = bucket.get(metric.name)
    if metric.measure == "count":
        return bucket["doc_count"] - (own["doc_count"] if own else 0)
    assert own is not None
    if metric.measure == "bytes":
        return int(own["value"])
    return [own[name] for name in _MOMENTS] if own["count"] else None


def _merged(metrics: Sequence[Metric], rows: list[list[Any]]) -> Figures:
    """Add up the rows that have one id, as the countries of a continent do."""
    figures: Figures = {}
    for column, metric in enumerate(metrics, 2):
        own: dict[tuple[str, int], Any] = {}
        is_sizes = metric.measure == "sizes"
        for row in rows:
            if figure := row[column]:
                key = (row[0], row[1])
                if key in own:
                    figure = (
                        _pooled(own[key], figure) if is_sizes else own[key] + figure
                    )
                own[key] = figure
        figures[metric.name] = (
            {k: sizes(*v) for k, v in own.items()} if is_sizes else own
        )
    return figures


def _pooled(one: list[float], other: list[float]) -> list[float]:
    sums = (a + b for a, b in zip(one[2:], other[2:], strict=True))
    return [min(one[0], other[0]), max(one[1], other[1]), *sums]


def sizes(low: float, high: float, total: float, count: int, squares: float) -> Json:
    """Describe some downloads' sizes. The deviation is that of a sample."""
    deviation = None
    if count > 1:
        # Equal large sizes would otherwise show the rounding of their squares.
        spread = 0 if low == high else max(squares - total * total / count, 0)
        deviation = round(sqrt(spread / (count - 1)), 2)
    parts = (int(low), int(high), int(total), count, round(total / count, 2), deviation)
    return dict(zip(SIZE_PARTS, parts, strict=True))


NO_SIZES = dict.fromkeys(SIZE_PARTS) | {"sum": 0, "count": 0}

"""Usage metrics: counts and sums over events that a run has marked."""

from collections.abc import Collection, Sequence
from math import sqrt
from typing import Any

from ...catalog import channels
from ...catalog.dimensions import Dimension
from ...catalog.marks import REASONS
from ...catalog.metrics import SIZE_PARTS, Figures, Metric
from ...events import usage_log
from ...opensearch.dsl import any_of, by_field, by_time, either, where
from ...opensearch.state import Progress
from ...records import membership_log
from ...runtime.cache import cached
from ...settings import explore_limit
from ...utils import Json, as_moment, batches
from .. import public_values
from .filters import Selection
from .grouping import grouped, too_many_rows
from .periods import Grid, Span

#: What a mean and a deviation are made from, and can be merged in.
_MOMENTS = ("min", "max", "sum", "count", "sum_of_squares")
_BYTES = ("size", "imported_volume")


def uncounted(kind: str, progress: Progress, is_left_out: bool = False) -> list[Json]:
    """Give the queries for events that do not count, or that no run has marked yet."""
    too_new = usage_log.stored("gt", as_moment(str(progress.updated)))
    if is_left_out:
        unmarked = where(unless=[any_of("marks", REASONS)])
        return [unmarked, {"term": {usage_log.ignored_flag(kind): True}}, too_new]
    return [*usage_log.never_counted(kind), too_new]


def count_usage(
    metrics: Sequence[Metric],
    selection: Selection,
    counted: Span,
    grid: Grid,
    progress: Progress,
) -> Figures:
    """Count events of one kind in one request: those that count, or those left out.

    OpenSearch drops a range that a month's index lies wholly inside or outside of before
    it consults its request cache, so closed months answer from there run after run.
    """
    kind, by, only = metrics[0].log, selection.by, selection.only
    filters = [counted.matching("timestamp"), *selection.of_events]
    filters += usage_log.in_scope(selection.scope)
    unless = uncounted(kind, progress, metrics[0].is_left_out)
    inner: Json = {}
    if len(metrics) == 1 and metrics[0].measure == "count":
        unless += metrics[0].unless
    else:
        inner = {metric.name: _aggregation(metric) for metric in metrics}
    sources = []
    if by:
        with_missing = None in (by.ids or ()) or bool(by.classify)
        sources = [by_field(field, with_missing) for field in by.event_fields]
        if only and not (by.ids or by.classify):
            filters.append(any_of(by.event_fields[0], _stored_ids(by, only)))
    if grid.interval:
        sources.append(by_time("timestamp", grid.interval))
    query, wanted = where(*filters, unless=unless), set(only)

    def read_rows() -> list[list[Any]]:
        """Add up the groups that have one id, as the countries of a continent do."""
        rows: dict[tuple[str, int], list[Any]] = {}
        found = grouped(usage_log.indices(kind), query, sources, inner)
        for some in batches(found, 10_000):
            positions = [
                grid.position(k.pop()) if grid.interval else 0 for k, _ in some
            ]
            ids = _row_ids(by, [keys for keys, _ in some])
            for own, position, (_, bucket) in zip(ids, positions, some, strict=True):
                read = [_read(metric, bucket) for metric in metrics]
                for id_ in wanted.intersection(own) if wanted else own:
                    before = rows.get((id_, position))
                    rows[id_, position] = (
                        [*map(_added, before, read)] if before else read
                    )
            if len(rows) > explore_limit("rows"):
                raise too_many_rows()
        return [[*key, *own] for key, own in rows.items()]

    asked: list[Any] = [
        [m.name for m in metrics],
        by and by.name,
        only,
        grid.span.start,
    ]
    stamps = [progress.stamp, by and by.follows_record and public_values.stamp()]
    if by and by.classify:
        asked.append(channels.table())
    rows = cached(["explore", query, sources, asked, stamps], read_rows)
    return {
        metric.name: {
            (row[0], row[1]): sizes(*row[n]) if metric.measure == "sizes" else row[n]
            for row in rows
            if row[n]
        }
        for n, metric in enumerate(metrics, 2)
    }


def _stored_ids(by: Dimension, ids: Sequence[str]) -> Collection[str]:
    """Give what the first event field holds for these rows."""
    if by.follows_record:
        return membership_log.records_with(str(by.log_field), ids)
    # A file's id begins with its record's.
    return {id_.partition("/")[0] for id_ in ids} if len(by.event_fields) > 1 else ids


def _row_ids(by: Dimension | None, groups: list[list[Any]]) -> list[list[str]]:
    """Give the rows under which each group of events counts."""
    if by is None:
        return [[""]] * len(groups)
    if by.follows_record:
        records = {record for (record,) in groups}
        now = membership_log.values_by_record(str(by.log_field), records)
        return [now.get(record, []) for (record,) in groups]
    return [[id_] if (id_ := by.id_of(*keys)) else [] for keys in groups]


def _aggregation(metric: Metric) -> Json:
    if metric.measure == "count":
        # The events that are passed over are the few, so it is they that get counted.
        return {"filter": either(*metric.unless)}
    kept = where(unless=list(metric.unless))
    if metric.measure == "bytes":
        return {"filter": kept, "aggs": {f: {"sum": {"field": f}} for f in _BYTES}}
    return {"filter": kept, "aggs": {"size": {"extended_stats": {"field": "size"}}}}


def _read(metric: Metric, bucket: Json) -> Any:
    if metric.measure == "count":
        return bucket["doc_count"] - bucket.get(metric.name, {}).get("doc_count", 0)
    if metric.measure == "bytes":
        return sum(int(bucket[metric.name][field]["value"]) for field in _BYTES)
    own = bucket[metric.name]["size"]
    return [own[name] for name in _MOMENTS] if own["count"] else None


def _added(one: Any, other: Any) -> Any:
    if not (one and other):
        return one or other
    return _pooled(one, other) if isinstance(one, list) else one + other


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

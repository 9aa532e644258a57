"""Reads one scope's stored documents into the buckets of a range."""

from collections.abc import Iterator, Sequence
from datetime import date

from ..catalog.series import Series
from ..counting.rollup import Period
from ..errors import SearchEngineError
from ..opensearch.client import earliest_day, hits, search
from ..opensearch.dsl import on_days, where
from ..search_indices.names import prefixed
from ..utils import Json, batches

Bucket = tuple[date, date]

#: Documents to fetch at a time, when they come with their subcounts.
_HEAVY_PAGE = 100
_LIGHT_PAGE = 10_000


def _of(scope: str) -> Json:
    return {"term": {"community_id": scope}}


def first_day(series: Series, scope: str) -> date | None:
    return earliest_day(prefixed(series.alias), where(_of(scope)), series.date_field)


def _body(
    series: Series, query: Json, source: Sequence[str], order: str = "asc"
) -> Json:
    """Totals come from doc values, so that a chart never loads the subcounts."""
    day = {"field": series.date_field, "format": "strict_date"}
    return {
        "query": query,
        "sort": [{series.date_field: order}],
        "_source": list(source) or False,
        "docvalue_fields": [day, "updated_timestamp", *series.totals],
    }


def _read(
    series: Series, query: Json, source: Sequence[str], most: int
) -> Iterator[Json]:
    index, body = prefixed(series.alias), _body(series, query, source)
    page = _HEAVY_PAGE if source else _LIGHT_PAGE
    if most <= page:
        return iter(search(index, {**body, "size": most})["hits"]["hits"])
    return hits(index, body, page)


def _day(series: Series, hit: Json) -> date:
    return date.fromisoformat(hit["fields"][series.date_field][0])


def _add(period: Period, series: Series, hit: Json) -> None:
    fields = hit["fields"]
    totals = [fields[column][0] for column in series.totals]
    period.add(totals, fields["updated_timestamp"][0], hit.get("_source", {}))


def deltas(
    series: Series, scope: str, buckets: list[Bucket], names: list[str], with_sets: bool
) -> Iterator[Period]:
    """Yield each bucket's deltas, added up."""
    first, last = buckets[0][0], buckets[-1][1]
    source = [f"subcounts.{name}" for name in names] + ["distinct"] * with_sets
    query = where(_of(scope), on_days(series.date_field, first, last))
    found = _read(series, query, source, (last - first).days + 1)
    hit, nothing = next(found, None), Period(series, names)
    for _, end in buckets:
        period = nothing
        while hit and _day(series, hit) <= end:
            if period is nothing:
                period = Period(series, names)
            _add(period, series, hit)
            hit = next(found, None)
        yield period


def snapshots(
    series: Series, scope: str, buckets: list[Bucket], names: list[str]
) -> Iterator[Period]:
    """Yield the snapshot in force at each bucket's end; the same object while it lasts."""
    first, last = buckets[0][1], buckets[-1][1]
    opening = _body(
        series, where(_of(scope), on_days(series.date_field, None, first)), (), "desc"
    )
    found = search(prefixed(series.alias), {**opening, "size": 1})["hits"]["hits"]
    if last > first:
        later = where(_of(scope), on_days(series.date_field, first, last))
        found += _read(series, later, (), (last - first).days + 1)
    in_force: list[Json | None] = []
    position = 0
    for _, end in buckets:
        while position < len(found) and _day(series, found[position]) <= end:
            position += 1
        in_force.append(found[position - 1] if position else None)
    needed = list({hit["_id"]: hit for hit in in_force if hit}.values())
    documents = _with_subcounts(series, needed, names) if names else iter(needed)
    current, period = None, Period(series, names)
    for hit in in_force:
        if hit and hit["_id"] != current:
            current, period = hit["_id"], Period(series, names)
            _add(period, series, next(documents))
        yield period


def _with_subcounts(
    series: Series, found: list[Json], names: list[str]
) -> Iterator[Json]:
    source = [f"subcounts.{name}" for name in names]
    for ids in batches((hit["_id"] for hit in found), _HEAVY_PAGE):
        whole = {
            h["_id"]: h
            for h in _read(series, {"ids": {"values": ids}}, source, len(ids))
        }
        if len(whole) < len(ids):
            raise SearchEngineError("A run changed the series while it was being read.")
        yield from (whole[id_] for id_ in ids)

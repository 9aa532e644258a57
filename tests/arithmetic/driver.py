"""Feeds a history to the arithmetic, and spells its documents out as the model does."""

from datetime import date
from functools import cache, reduce
from operator import getitem

import orjson

from invenio_stats_dashboard.catalog.series import nest
from invenio_stats_dashboard.counting.numbering import EVERYTHING
from invenio_stats_dashboard.counting.record_holdings import Holdings, Stay
from invenio_stats_dashboard.counting.repeats import Hit, marks_of
from invenio_stats_dashboard.counting.usage_deltas import count_day, delta_documents
from invenio_stats_dashboard.counting.usage_snapshots import RunningTotals

from ..support.model import ALL, extension, hit_values, record_values
from .histories import SCOPES, days_of_use, record_history, usage_history

RECORD_BREAKDOWNS = ("resource_types", "file_types", "subjects")
USAGE_BREAKDOWNS = (*RECORD_BREAKDOWNS, "countries")


def as_stored(value):
    return orjson.loads(orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY))


def record_id(version):
    return f"{version.parent}@{version.created}"


def as_hit(hit, scopes, name_table):
    record = record_id(hit.version)
    item = f"{record}/{hit.file}" if hit.file else record
    values = [(b, id_) for b in USAGE_BREAKDOWNS for id_ in sorted(hit_values(hit, b))]
    return Hit(
        second=int(hit.time.timestamp()),
        id=f"{item} {hit.visitor} {hit.time}",
        item=item,
        record=record,
        parent=hit.version.parent,
        visitor=f"{hit.visitor} {hit.time.date()}",
        session=f"{hit.visitor} {hit.time.date()} {hit.time.hour}",
        size=hit.version.files.get(hit.file, 0),
        scopes=tuple(name_table.scopes[scope] for scope in scopes),
        values=tuple(name_table.values[value] for value in (EVERYTHING, *values)),
        stored_in="",
        marks=(),
    )


def marked_hits(model, day, name_table):
    """Give a day's views and its downloads."""
    of_scope = {scope: model.hits_in(scope, day, day) for scope in SCOPES}
    for is_download in (False, True):
        hits = sorted(
            as_hit(hit, [s for s in SCOPES if hit in of_scope[s]], name_table)
            for hit in of_scope["global"]
            if bool(hit.file) == is_download
        )
        yield [h._replace(marks=m) for h, m in zip(hits, marks_of(hits), strict=True)]


def count_usage(model, breaks=(), name_table=None, arrange=list):
    """Give deltas and snapshots by scope and day. A break is a dump and a reload."""
    deltas, snapshots = ({scope: {} for scope in SCOPES} for _ in range(2))
    totals = RunningTotals(ALL, model.limit)
    totals.name_table = name_table or totals.name_table
    for day in days_of_use(model):
        names = totals.name_table
        counts = count_day(names, *map(arrange, marked_hits(model, day, names)))
        totals.add(counts)
        for document in delta_documents(names, day, counts):
            deltas[document["community_id"]][day] = as_stored(document)
        for document in totals.documents(day, counts):
            snapshots[document["community_id"]][day] = as_stored(document)
        if day in breaks:
            dumped, totals = totals.dumps(), RunningTotals(ALL, model.limit)
            totals.load(dumped)
    return deltas, snapshots


def files_of(version, type_=None):
    sizes = [s for name, s in version.files.items() if type_ in (None, extension(name))]
    return len(sizes), sum(sizes)


def stays_of(model, scope, basis):
    return [
        Stay(
            stay.version.parent,
            stay.version.owner,
            {basis: stay.start},
            None if stay.end == date.max else stay.end,
            *files_of(stay.version),
            {
                (b, id_): files_of(stay.version, id_ if b == "file_types" else None)
                for b in RECORD_BREAKDOWNS
                for id_ in record_values(stay.version, b)
            },
        )
        for stay in model.stays(scope, basis)
    ]


def count_records(model, scope, basis, breaks=(), arrange=list):
    """Give deltas and snapshots by day. After a break, only changing works are given."""
    deltas, snapshots = {}, {}
    stays = arrange(stays_of(model, scope, basis))
    holdings = Holdings(ALL, model.limit)
    for last in (*breaks, date.max):
        for day, delta, snapshot in holdings.advance(scope, basis, stays, last):
            assert day <= last and day not in deltas
            deltas[day], snapshots[day] = as_stored([delta, snapshot])
        dumped, holdings = as_stored(holdings.dump()), Holdings(ALL, model.limit)
        holdings.load(dumped)
        changing = {s.parent for s in stays if (s.end or s.starts[basis]) > last}
        stays = [stay for stay in stays if stay.parent in changing]
    return deltas, snapshots


@cache
def usage_in_one_pass(seed):
    return count_usage(usage_history(seed))


@cache
def records_in_one_pass(seed, scope, basis):
    return count_records(record_history(seed), scope, basis)


def totals_row(series, document):
    return [reduce(getitem, column.split("."), document) for column in series.totals]


def spelled(series, pairs):
    return [{"id": id_, **nest(series.items, row)} for id_, row in pairs]


def items_of(series, document, breakdown):
    own = document["subcounts"].get(breakdown, {"ids": [], "rows": []})
    return spelled(series, zip(own["ids"], own["rows"], strict=True))


def by_id(items):
    return sorted(items, key=lambda item: item["id"])

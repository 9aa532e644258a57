"""Feeds a history to the arithmetic, and spells its documents out as the model does."""

from datetime import date
from functools import cache, reduce
from itertools import groupby, product
from operator import getitem

import orjson

from invenio_stats_dashboard.aggregations import checkpoints
from invenio_stats_dashboard.catalog.series import nest, series_of
from invenio_stats_dashboard.counting.firsts import FirstFinder
from invenio_stats_dashboard.counting.hit_table import HitTable
from invenio_stats_dashboard.counting.numbering import EVERYTHING, NameTable
from invenio_stats_dashboard.counting.record_deltas import RecordDeltas, Stay
from invenio_stats_dashboard.counting.repeats import Hit, marks_of
from invenio_stats_dashboard.counting.running_totals import RunningTotals
from invenio_stats_dashboard.counting.usage_deltas import delta_documents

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


class UsageCounter:
    """Counts any days again, as runs do: it keeps the firsts, and follows where they move."""

    def __init__(self, names=NameTable, arrange=list):
        self._names, self._arrange, self.firsts = names, arrange, {}
        self.deltas = {scope: {} for scope in SCOPES}

    def count(self, model, days):
        """Give the other days that had to be counted again."""
        names = self._names()
        hits = [
            (d, *map(self._arrange, marked_hits(model, d, names))) for d in sorted(days)
        ]
        table, again = HitTable(names, hits), set()
        for work in self.firsts:
            names.works[work]
        finder, works = FirstFinder(table, days), names.works.names
        for some, own in finder.groups():
            stored = {w: self.firsts[works[w]] for w in some if works[w] in self.firsts}
            merged = finder.merge(own, stored)
            self.firsts |= {works[w]: firsts for w, firsts in merged.works.items()}
            again |= merged.displaced
            for work, lost in merged.bereft.items():
                used = {
                    h.time.date() for h in model.hits if h.version.parent == works[work]
                }
                again |= {day for day in used if day > lost}
        for scope, day in product(SCOPES, days):
            self.deltas[scope].pop(day, None)
        for day, document in delta_documents(table):
            self.deltas[document["community_id"]][day] = as_stored(document)
        if again := again.difference(days):
            again |= self.count(model, again)
        return again


def summed(series, deltas, limit, breaks=()):
    """Give one scope's snapshots by day. A break is a dump and a reload."""
    totals, snapshots = RunningTotals(series, ALL, limit), {}
    for _, days in groupby(sorted(deltas), lambda d: sum(b < d for b in breaks)):
        days = list(days)
        made = totals.add([deltas[day] for day in days])
        snapshots |= zip(days, map(as_stored, made), strict=True)
        parts, totals = (
            list(checkpoints.dump(totals)),
            RunningTotals(series, ALL, limit),
        )
        for part in as_stored(parts)[::-1]:
            checkpoints.load(totals, part)
    return snapshots


def count_usage(model, breaks=(), **how):
    """Give deltas and snapshots by scope and day. A break also ends a window."""
    counter, series = UsageCounter(**how), series_of("usage", "snapshot")
    for _, days in groupby(days_of_use(model), lambda d: sum(b < d for b in breaks)):
        assert not counter.count(model, list(days))
    deltas = counter.deltas
    return deltas, {s: summed(series, deltas[s], model.limit, breaks) for s in SCOPES}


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
    """Give deltas and snapshots by day. Each window gets only the works that change in it."""
    deltas, series = {}, series_of("records", "delta", basis)
    stays = arrange(stays_of(model, scope, basis))
    moves = sorted({day for s in stays for day in (s.starts[basis], s.end) if day})
    for _, days in groupby(moves, lambda d: sum(b < d for b in breaks)):
        counted = RecordDeltas(series, days := set(days))
        for work in dict.fromkeys(
            s.parent for s in stays if days & {s.starts[basis], s.end}
        ):
            counted.add(scope, [stay for stay in stays if stay.parent == work])
        deltas |= {day: as_stored(delta) for day, delta in counted.documents()}
    return deltas, summed(series.snapshots, deltas, model.limit, breaks)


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

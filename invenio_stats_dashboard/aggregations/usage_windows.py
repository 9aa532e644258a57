"""Turns a few days' hits into usage documents, in this process or in a helper's.

Snapshots need the running totals, which only the run itself has. A helper therefore
reads, marks and writes the deltas, and hands the run its hits in a few bytes each.
"""

import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from functools import cache

import orjson

from ..counting.numbering import NameTable, Numbering
from ..counting.repeats import Hit
from ..counting.usage_deltas import DELTAS, count_day, delta_documents
from ..counting.usage_snapshots import RunningTotals
from ..events.flagging import EventFlagger
from ..events.reader import DayHits
from ..opensearch.bulk import BulkWriter
from ..opensearch.capacity import require_capacity
from ..runtime.gc_threshold import rare_collections
from ..utils import Json
from .lost_lock import recounting_if_lost
from .writer import SeriesWriter


def write_window(
    hits: Iterable[DayHits],
    name_table: NameTable,
    days_of: Mapping[SeriesWriter, Collection[date]],
    scopes: Sequence[str] | None,
    totals: RunningTotals | None = None,
    replayed: Collection[date] = (),
) -> bool:
    """Have each writer replace its days; say whether the ``totals`` took in any hit."""
    own = [{"terms": {"community_id": list(scopes)}}] if scopes is not None else []
    writers = [writer for writer, days in days_of.items() if days]
    for writer in writers:
        days = [day.isoformat() for day in days_of[writer]]
        writer.begin({"terms": {writer.series.date_field: days}}, *own)
    has_grown = False
    for day, views, downloads in hits:
        due = [writer for writer in writers if day in days_of[writer]]
        if not (due or day in replayed):
            continue
        counts = count_day(name_table, views, downloads)
        if totals and day in replayed:
            totals.add(counts)
            has_grown = True
        for writer in due:
            if writer.series.is_delta:
                made = delta_documents(name_table, day, counts)
            else:
                assert totals
                made = totals.documents(day, counts)
            for document in made:
                if scopes is None or document["community_id"] in scopes:
                    writer.put(day, document)
    for writer in writers:
        writer.finish()
    return has_grown


class WindowReader:
    """Does a share: the days to ``read``, and those of which to write the ``deltas``."""

    def __init__(self, began: datetime, scopes: Sequence[str] | None) -> None:
        self._began, self._scopes = began, scopes
        self._flagger = EventFlagger(NameTable(), began)

    def __call__(self, share: Json) -> bytes:
        require_capacity()
        name_table = self._flagger.name_table
        with recounting_if_lost(), rare_collections(), BulkWriter() as bulk:
            writer = SeriesWriter(DELTAS, bulk, self._began)
            hits = list(self._flagger.flagged_days(share["read"], bulk))
            write_window(hits, name_table, {writer: share["deltas"]}, self._scopes)
            return _packed(writer.written, hits, name_table)


def _packed(written: int, hits: list[DayHits], name_table: NameTable) -> bytes:
    """Keep what counting needs; numbers stand for visitors, and for lists of names."""
    visitors: Numbering[str] = Numbering()
    scopes: Numbering[int] = Numbering()
    values: Numbering[int] = Numbering()

    @cache
    def renumbered(numbers: tuple[int, ...], are_scopes: bool) -> list[int]:
        return [(scopes if are_scopes else values)[number] for number in numbers]

    def row(hit: Hit) -> tuple:
        return (
            hit.item,
            hit.record,
            hit.parent,
            visitors[hit.visitor],
            hit.size,
            renumbered(hit.scopes, True),
            renumbered(hit.values, False),
            hit.marks,
        )

    days = [[day, *(list(map(row, own)) for own in kinds)] for day, *kinds in hits]
    names = (
        [name_table.scopes.names[number] for number in scopes.names],
        [name_table.values.names[number] for number in values.names],
    )
    return zlib.compress(orjson.dumps([written, *names, days]), 1)


def unpacked(result: bytes, name_table: NameTable) -> tuple[int, Iterator[DayHits]]:
    """Give the number of deltas that a share wrote, and its hits in another name table."""
    written, scope_names, value_names, days = orjson.loads(zlib.decompress(result))
    scope = [name_table.scopes[name] for name in scope_names].__getitem__
    value = [name_table.values[name, id_] for name, id_ in value_names].__getitem__

    def hits(rows: list[list]) -> list[Hit]:
        return [
            Hit(
                second=0,
                id="",
                item=item,
                record=record,
                parent=parent,
                visitor=visitor,
                session="",
                size=size,
                scopes=tuple(map(scope, scopes)),
                values=tuple(map(value, values)),
                stored_in="",
                marks=marks,
            )
            for item, record, parent, visitor, size, scopes, values, marks in rows
        ]

    return written, (
        (date.fromisoformat(day), hits(views), hits(downloads))
        for day, views, downloads in days
    )

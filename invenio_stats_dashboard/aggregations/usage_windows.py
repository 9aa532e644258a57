"""Turns a few days' hits into usage documents, in this process or in a helper's.

Snapshots need the running totals, which only the run itself has. A helper therefore
reads, marks and writes the deltas, and hands the run its hits in a few bytes each.
"""

import pickle
import zlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, datetime
from functools import cache
from typing import Any

from ..counting.numbering import NameTable, Numbering
from ..counting.usage_deltas import DELTAS, count_day, delta_documents
from ..counting.usage_snapshots import RunningTotals
from ..events.flagging import EventFlagger
from ..events.reader import DayHits
from ..opensearch.bulk import BulkWriter
from ..opensearch.capacity import require_capacity
from ..runtime.gc_threshold import rare_collections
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
    """Does a share: the days to read, and those of which to write the deltas."""

    def __init__(self, began: datetime, scopes: Sequence[str] | None) -> None:
        self._began, self._scopes = began, scopes
        self._flagger = EventFlagger(NameTable(), began)

    def __call__(self, share: tuple[list[date], set[date]]) -> bytes:
        require_capacity()
        name_table = self._flagger.name_table
        with recounting_if_lost(), rare_collections(), BulkWriter() as bulk:
            writer = SeriesWriter(DELTAS, bulk, self._began)
            hits = list(self._flagger.flagged_days(share[0], bulk))
            write_window(hits, name_table, {writer: share[1]}, self._scopes)
            return _packed(writer.written, hits, name_table)


def _packed(written: int, days: list[DayHits], table: NameTable) -> bytes:
    """Keep what counting needs of each hit, and only the names that these hits use."""
    visitors: Numbering[str] = Numbering()
    for hits in (own for _, *kinds in days for own in kinds):
        for n, hit in enumerate(hits):
            visitor = str(visitors[hit.visitor])
            hits[n] = hit._replace(id="", session="", visitor=visitor, stored_in="")
    _renumber(days, table.scopes.names, table.values.names, used := NameTable())
    packed = written, days, used.scopes.names, used.values.names
    return zlib.compress(pickle.dumps(packed), 1)


def unpacked(result: bytes, table: NameTable) -> tuple[int, list[DayHits]]:
    """Give the number of deltas that a share wrote, and its hits in another name table."""
    written, days, scopes, values = pickle.loads(zlib.decompress(result))
    _renumber(days, scopes, values, table)
    return written, days


def _renumber(days: list[DayHits], scopes: Any, values: Any, to: NameTable) -> None:
    scopes_of = cache(lambda own: tuple(to.scopes[scopes[n]] for n in own))
    values_of = cache(lambda own: tuple(to.values[values[n]] for n in own))
    for hits in (own for _, *kinds in days for own in kinds):
        for n, h in enumerate(hits):
            hits[n] = h._replace(scopes=scopes_of(h.scopes), values=values_of(h.values))

"""Applies the counting rules to each day's hits, and finds spikes.

What it finds is written back to the events, so that explore queries count as the series do.
"""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from functools import cache

from ..catalog.marks import DUPLICATE
from ..counting.hit_table import DayHits, HitTable
from ..counting.numbering import NameTable
from ..counting.repeats import Hit, judged
from ..opensearch.bulk import BulkWriter, action
from ..opensearch.install import ensure_event_fields
from ..settings import excess_limits
from ..utils import Json
from . import spikes
from .reader import Correct, UsageReader


def flagged_hits(
    days: Sequence[date], stored_by: datetime, writer: BulkWriter | None = None
) -> HitTable:
    """Give the hits that count, of those stored by a moment. Only a writer stores anything."""
    names, ensure_fields = NameTable(), cache(ensure_event_fields)
    reader = UsageReader(names, stored_by)
    before = spikes.stored_days(days) if writer else {}

    def correct(index: str, id_: str, fields: Json) -> None:
        """Set our fields only: ``updated_timestamp`` and InvenioRDM's stay as they are."""
        if writer:
            ensure_fields(index)
            body = {"doc": fields}
            writer.add(action("update", index, id_, body, retry_on_conflict=3))

    def by_day() -> Iterator[DayHits]:
        for day, by_kind in reader.read(days, correct):
            views, downloads, _ = (
                list(_counted(own, correct)) for own in judged(by_kind, excess_limits())
            )
            if writer:
                seen_here = [hit for hit in views + downloads if not hit.is_imported]
                found = spikes.day_document(day, seen_here, names.scopes.names)
                if found != before.get(day):
                    writer.add(spikes.save_action(day, found))
            if views or downloads:
                yield day, views, downloads

    return HitTable(names, by_day())


def _counted(
    hits: list[tuple[Hit, tuple[str, ...]]], correct: Correct
) -> Iterator[Hit]:
    for hit, marks in hits:
        if marks != hit.marks:
            correct(hit.stored_in, hit.id, {"marks": marks})
            hit = hit._replace(marks=marks)
        if not (hit.reason or DUPLICATE in marks):
            yield hit

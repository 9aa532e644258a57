"""Applies the counting rules to each day's hits, and finds spikes.

What it finds is written back to the events, so that explore queries count as the series do.
"""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from functools import cache

from ..catalog.marks import DUPLICATE
from ..counting.hit_table import DayHits
from ..counting.numbering import NameTable
from ..counting.repeats import Hit, judged
from ..opensearch.bulk import BulkWriter, action
from ..opensearch.install import ensure_event_fields
from ..settings import excess_limits
from ..utils import Json
from . import spikes
from .reader import Correct, UsageReader


class EventFlagger:
    """Gives the hits that count, among the events stored by some moment."""

    def __init__(self, name_table: NameTable, stored_by: datetime) -> None:
        self.name_table = name_table
        self._reader = UsageReader(name_table, stored_by)
        self._ensure_fields = cache(ensure_event_fields)

    def flagged_days(
        self, days: Sequence[date], writer: BulkWriter | None = None
    ) -> Iterator[DayHits]:
        """Yield those of these days that have hits. Without a writer, nothing is stored."""

        def correct(index: str, id_: str, fields: Json) -> None:
            """Set our fields only: ``updated_timestamp`` and InvenioRDM's stay as they are."""
            if writer:
                self._ensure_fields(index)
                writer.add(
                    action("update", index, id_, {"doc": fields}, retry_on_conflict=3)
                )

        before = spikes.stored_days(days) if writer else {}
        for day, by_kind in self._reader.read(days, correct):
            views, downloads, _ = (
                list(_counted(own, correct)) for own in judged(by_kind, excess_limits())
            )
            if writer:
                scopes = self.name_table.scopes.names
                found = spikes.day_document(day, views + downloads, scopes)
                if found != before.get(day):
                    writer.add(spikes.save_action(day, found))
            if views or downloads:
                yield day, views, downloads


def _counted(
    hits: list[tuple[Hit, tuple[str, ...]]], correct: Correct
) -> Iterator[Hit]:
    for hit, marks in hits:
        if marks != hit.marks:
            correct(hit.stored_in, hit.id, {"marks": marks})
            hit = hit._replace(marks=marks)
        if not (hit.reason or DUPLICATE in marks):
            yield hit

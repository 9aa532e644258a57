"""Applies the exclusions and the rules on repeats to each day's hits, and finds spikes.

What it finds is written back to the events, so that explore queries count as the series do.
"""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from functools import cache

from ..catalog.marks import EXCLUDED
from ..counting.numbering import NameTable
from ..counting.repeats import Hit, marks_of
from ..opensearch.bulk import BulkWriter, action
from ..opensearch.install import ensure_event_fields
from ..utils import Json
from . import spikes
from .exclusions import rules_in_force
from .reader import Correct, DayHits, UsageReader


class EventFlagger:
    """Gives the hits that count, among the events stored by some moment."""

    def __init__(self, name_table: NameTable, stored_by: datetime) -> None:
        self.name_table = name_table
        self._reader = UsageReader(name_table, stored_by)
        self._exclusions, self._spikes = rules_in_force(), spikes.stored_spikes()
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

        for day, *kinds in self._reader.read(days, correct):
            views, downloads = (self._flagged(day, hits, correct) for hits in kinds)
            if writer:
                found = spikes.find_spikes(
                    views + downloads, self.name_table.scopes.names
                )
                if found != self._spikes.get(day.isoformat(), []):
                    writer.add(spikes.save_action(day, found))
            if views or downloads:
                yield day, views, downloads

    def _flagged(self, day: date, hits: list[Hit], correct: Correct) -> list[Hit]:
        visitors, records = self._exclusions.on(day)
        kept = []
        for hit in sorted(hits):
            if not (
                hit.visitor in visitors
                or hit.record in records
                or hit.parent in records
            ):
                kept.append(hit)
            elif hit.marks != (EXCLUDED,):
                correct(hit.stored_in, hit.id, {"marks": (EXCLUDED,)})
        for position, marks in enumerate(marks_of(kept)):
            if marks != (hit := kept[position]).marks:
                kept[position] = hit._replace(marks=marks)
                correct(hit.stored_in, hit.id, {"marks": marks})
        return kept

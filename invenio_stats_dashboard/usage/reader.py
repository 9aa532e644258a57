"""Reads days of events for counting, and leaves each enriched and marked."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from functools import cache
from operator import itemgetter
from typing import Any

import orjson

from ..counting.catalogue import EVERYTHING, Catalogue
from ..counting.marks import EXCLUDED, MALFORMED, Hit, marks_of
from ..counting.shapes import GLOBAL, Json
from ..membership.log import restricted_records
from ..search_indices.bulk import BulkWriter, action
from ..search_indices.client import pages, where
from ..search_indices.install import ensure_event_fields
from ..settings import page_size
from . import log, spikes
from .enrichment import Enricher
from .exclusions import rules_in_force

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NAIVE_EPOCH = datetime(1970, 1, 1)
#: An event's item, record, parent, visitor and session, as a ``Hit`` has them.
ids_of = itemgetter(
    "unique_id", "recid", "parent_recid", "visitor_id", "unique_session_id"
)
#: A day, its views and its downloads.
DayHits = tuple[date, list[Hit], list[Hit]]
#: Descriptions remembered at a time.
_MEMORY = 60_000


def is_well_formed(event: Json) -> bool:
    """Say whether an event has all that counting needs."""
    try:
        datetime.fromisoformat(event["timestamp"])
        size = int(float(event.get("size") or 0))
        return all(map(str.__len__, ids_of(event))) and 0 <= size < 2**53
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        return False


def second_of(timestamp: str) -> int:
    """Count the whole seconds since 1970; a time without a zone is in UTC."""
    moment = datetime.fromisoformat(timestamp)
    since = moment - (_EPOCH if moment.tzinfo else _NAIVE_EPOCH)
    return since.days * 86400 + since.seconds


class UsageReader:
    """Turns the events stored by some moment into hits."""

    def __init__(self, catalogue: Catalogue, stored_by: datetime) -> None:
        self.catalogue = catalogue
        self._too_new = log.stored("gt", stored_by)
        self._writer: BulkWriter | None = None
        self._enricher = Enricher()
        self._restricted = restricted_records()
        self._exclusions = rules_in_force()
        self._spikes = spikes.stored_spikes()
        fields = self._enricher.fields
        self._of_visit = [(b.name, b.event_field) for b in fields.of_visit]
        self._names = [b.name for b in fields.of_record]
        self._field_names = [
            "community_ids",
            *(b.event_field for b in fields.of_record),
        ]
        self._needed = {*self._field_names, "is_restricted"}
        self._description = itemgetter(*self._field_names, "is_restricted")
        self._numbered: dict[bytes, tuple[tuple[int, ...], tuple[int, ...]]] = {}
        self._ensure_fields = cache(ensure_event_fields)

    def read(
        self, days: Sequence[date], writer: BulkWriter | None = None
    ) -> Iterator[DayHits]:
        """Yield those of these days that have hits. Without a writer, no event changes."""
        if not days:
            return
        self._writer = writer
        query = where(log.among(days), unless=[self._too_new])
        found: dict[int, dict[str, list[Hit]]] = defaultdict(lambda: defaultdict(list))
        for kind in log.KINDS:
            for page in pages(log.alias(kind), {"query": query}, page_size()):
                for hit in self._hits(kind, page):
                    found[hit.second // 86400][kind].append(hit)
        for day in sorted(days):
            by_kind = found.pop((day - _EPOCH.date()).days, {})
            views, downloads = (
                self._marked(self._not_excluded(day, by_kind.get(kind, [])))
                for kind in ("view", "download")
            )
            self._flag_spikes(day, views + downloads)
            if views or downloads:
                yield day, views, downloads

    def _not_excluded(self, day: date, hits: list[Hit]) -> list[Hit]:
        visitors, records = self._exclusions.on(day)
        if not (visitors or records):
            return hits
        kept = []
        for hit in hits:
            if not (
                hit.visitor in visitors
                or hit.record in records
                or hit.parent in records
            ):
                kept.append(hit)
            elif hit.marks != (EXCLUDED,):
                self._update(hit.stored_in, hit.id, {"marks": (EXCLUDED,)})
        return kept

    def _flag_spikes(self, day: date, hits: list[Hit]) -> None:
        if self._writer:
            found = spikes.find_spikes(hits, self.catalogue.scopes.names)
            if found != self._spikes.get(day.isoformat(), []):
                self._writer.add(spikes.saving(day, found))

    def _hits(self, kind: str, page: list[Json]) -> Iterator[Hit]:
        unsettled = []
        for stored in page:
            event = stored["_source"]
            if not is_well_formed(event):
                self._set_marks(stored, (MALFORMED,))
            elif (
                not self._needed <= event.keys()
                or bool(event["is_restricted"]) != (event["recid"] in self._restricted)
                or event.get("is_draft")
            ):
                unsettled.append(stored)
            elif log.counts(kind, event):
                yield self._hit(stored)
        self._enricher.prepare(stored["_source"]["recid"] for stored in unsettled)
        for stored in unsettled:
            if changes := self._enricher.changes(stored["_source"]):
                stored["_source"] |= changes
                self._update(stored["_index"], stored["_id"], changes)
            if log.counts(kind, stored["_source"]):
                yield self._hit(stored)

    def _hit(self, stored: Json) -> Hit:
        event = stored["_source"]
        # Most events share their description with an earlier one; its text is the key.
        key = orjson.dumps(self._description(event))
        scopes, values = self._numbered.get(key) or self._number(key, event)
        for name, field in self._of_visit:
            if (value := event.get(field)).__class__ is str and value:
                values += (self.catalogue.values[name, value],)
            elif value is not None:
                values += tuple(self.catalogue.values[name, v] for v in _listed(value))
        return Hit._make(
            (
                second_of(event["timestamp"]),
                stored["_id"],
                *ids_of(event),
                int(float(event.get("size") or 0)),
                scopes,
                values,
                stored["_index"],
                tuple(event.get("marks") or ()),
            )
        )

    def _number(
        self, key: bytes, event: Json
    ) -> tuple[tuple[int, ...], tuple[int, ...]]:
        communities, *described = (_listed(event[field]) for field in self._field_names)
        values = [
            (name, id_)
            for name, ids in zip(self._names, described, strict=True)
            for id_ in ids
        ]
        if len(self._numbered) >= _MEMORY:
            self._numbered.clear()
        self._numbered[key] = numbered = (
            tuple(self.catalogue.scopes[scope] for scope in {GLOBAL, *communities}),
            tuple(self.catalogue.values[value] for value in (EVERYTHING, *values)),
        )
        return numbered

    def _marked(self, hits: list[Hit]) -> list[Hit]:
        hits.sort()
        for position, marks in enumerate(marks_of(hits)):
            hit = hits[position]
            if marks != hit.marks:
                hits[position] = hit._replace(marks=marks)
                self._update(hit.stored_in, hit.id, {"marks": marks})
        return hits

    def _set_marks(self, stored: Json, marks: tuple[str, ...]) -> None:
        if tuple(stored["_source"].get("marks") or ()) != marks:
            self._update(stored["_index"], stored["_id"], {"marks": marks})

    def _update(self, index: str, id_: str, fields: Json) -> None:
        """Set our fields only: ``updated_timestamp`` and the host's stay as they are."""
        if self._writer is None:
            return
        self._ensure_fields(index)
        self._writer.add(
            action("update", index, id_, {"doc": fields}, retry_on_conflict=3)
        )


def _listed(value: Any) -> Sequence[str]:
    if isinstance(value, list):
        return list({str(item): None for item in value if item is not None})
    return () if value is None or value == "" else (str(value),)

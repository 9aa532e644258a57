"""Reads days of stored events as hits for counting. It writes nothing."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, date, datetime
from operator import itemgetter
from typing import Any

import orjson

from ..catalog.documents import UsageEvent
from ..catalog.marks import MALFORMED
from ..catalog.series import GLOBAL
from ..counting.numbering import EVERYTHING, NameTable
from ..counting.repeats import Hit
from ..opensearch.client import pages
from ..opensearch.dsl import where
from ..records.membership_log import restricted_records
from ..settings import page_size
from ..utils import Json
from . import usage_log
from .enrichment import Enricher

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NAIVE_EPOCH = datetime(1970, 1, 1)
#: An event's item, record, parent, visitor and session, as a ``Hit`` has them.
ids_of = itemgetter(
    "unique_id", "recid", "parent_recid", "visitor_id", "unique_session_id"
)
#: A day, its views and its downloads.
DayHits = tuple[date, list[Hit], list[Hit]]
#: Takes an index, the id of an event in it, and the fields to set there.
Correct = Callable[[str, str, Json], None]
#: Descriptions remembered at a time.
_MEMORY = 60_000


def is_well_formed(event: UsageEvent) -> bool:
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


def bare_hit(id_: str, event: UsageEvent) -> Hit:
    """Give as much of a hit as its marks depend on."""
    return Hit(second_of(event["timestamp"]), id_, *ids_of(event))


class UsageReader:
    """Turns the events stored by some moment into hits."""

    def __init__(self, name_table: NameTable, stored_by: datetime) -> None:
        self.name_table = name_table
        self._too_new = usage_log.stored("gt", stored_by)
        self._enricher = Enricher()
        self._restricted = restricted_records()
        fields = self._enricher.fields
        self._of_visit = [(b.name, b.event_field) for b in fields.of_visit]
        self._names = [b.name for b in fields.of_record]
        described = [b.event_field for b in fields.of_record]
        self._field_names = ["community_ids", *described]
        self._needed = {*self._field_names, "is_restricted"}
        self._description = itemgetter(*self._field_names, "is_restricted")
        self._numbered: dict[bytes, tuple[tuple[int, ...], tuple[int, ...]]] = {}

    def read(self, days: Sequence[date], tell: Correct) -> Iterator[DayHits]:
        """Yield each day's hits, in no order; ``tell`` gets the fields that an event lacks."""
        if not days:
            return
        query = where(usage_log.among(days), unless=[self._too_new])
        found: dict[int, dict[str, list[Hit]]] = defaultdict(lambda: defaultdict(list))
        for kind in usage_log.KINDS:
            for page in pages(usage_log.alias(kind), {"query": query}, page_size()):
                for hit in self._hits(kind, page, tell):
                    found[hit.second // 86400][kind].append(hit)
        for day in sorted(days):
            by_kind = found.pop((day - _EPOCH.date()).days, {})
            yield day, by_kind.get("view", []), by_kind.get("download", [])

    def _hits(self, kind: str, page: list[Json], tell: Correct) -> Iterator[Hit]:
        unsettled = []
        for stored in page:
            event: UsageEvent = stored["_source"]
            if not is_well_formed(event):
                if event.get("marks") != [MALFORMED]:
                    tell(stored["_index"], stored["_id"], {"marks": [MALFORMED]})
            elif (
                not self._needed <= event.keys()
                or bool(event["is_restricted"]) != (event["recid"] in self._restricted)
                or event.get("is_draft")
            ):
                unsettled.append(stored)
            elif usage_log.counts(kind, event):
                yield self._hit(stored)
        self._enricher.prepare(stored["_source"]["recid"] for stored in unsettled)
        for stored in unsettled:
            if changes := self._enricher.changes(stored["_source"]):
                stored["_source"] |= changes
                tell(stored["_index"], stored["_id"], changes)
            if usage_log.counts(kind, stored["_source"]):
                yield self._hit(stored)

    def _hit(self, stored: Json) -> Hit:
        event: UsageEvent = stored["_source"]
        # Most events share their description with an earlier one; its text is the key.
        key = orjson.dumps(self._description(event))
        scopes, values = self._numbered.get(key) or self._number(key, event)
        for name, field in self._of_visit:
            if isinstance(value := event.get(field), str) and value:
                values += (self.name_table.values[name, value],)
            elif value is not None:
                values += tuple(self.name_table.values[name, v] for v in _listed(value))
        second, size = second_of(event["timestamp"]), int(float(event.get("size") or 0))
        counted = (second, stored["_id"], *ids_of(event), size, scopes, values)
        return Hit._make((*counted, stored["_index"], tuple(event.get("marks") or ())))

    def _number(
        self, key: bytes, event: UsageEvent
    ) -> tuple[tuple[int, ...], tuple[int, ...]]:
        communities, *described = (
            _listed(event.get(field)) for field in self._field_names
        )
        values = [
            (name, id_)
            for name, ids in zip(self._names, described, strict=True)
            for id_ in ids
        ]
        if len(self._numbered) >= _MEMORY:
            self._numbered.clear()
        self._numbered[key] = numbered = (
            tuple(self.name_table.scopes[scope] for scope in {GLOBAL, *communities}),
            tuple(self.name_table.values[value] for value in (EVERYTHING, *values)),
        )
        return numbered


def _listed(value: Any) -> Sequence[str]:
    if isinstance(value, list):
        return list({str(item): None for item in value if item is not None})
    return () if value is None or value == "" else (str(value),)

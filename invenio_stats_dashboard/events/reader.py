"""Reads days of stored events as hits for counting. It writes nothing."""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from operator import itemgetter
from typing import Any, NamedTuple

import orjson

from ..catalog.documents import UsageEvent
from ..catalog.marks import EXCLUDED, MALFORMED
from ..catalog.series import GLOBAL
from ..catalog.visitors import is_country
from ..counting.numbering import EVERYTHING, NameTable
from ..counting.repeats import Hit
from ..opensearch.client import ahead, scroll
from ..opensearch.dsl import where
from ..records.membership_log import records_with
from ..records.texts import CountingIds
from ..settings import leaves_hosting_out, page_size
from ..utils import Json, batches
from . import usage_log
from .enrichment import Enricher, is_of_format_1
from .exclusions import RulesInForce
from .fields import as_stored

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NAIVE_EPOCH = datetime(1970, 1, 1)
#: An event's item, record, parent, visitor and session, as InvenioRDM has them.
_ids_of = itemgetter(
    "unique_id", "recid", "parent_recid", "visitor_id", "unique_session_id"
)
#: Takes an index, the id of an event in it, and the fields to set there.
Correct = Callable[[str, str, Json], None]
#: Descriptions remembered at a time.
_MEMORY = 60_000
#: Days are read together while their events fill no more than so many pages.
_PAGES = 4
#: The most events to ask for at once. Parsed, each takes several kilobytes.
PAGE = 2000


def is_well_formed(event: UsageEvent) -> bool:
    """Say whether an event has all that counting needs."""
    try:
        datetime.fromisoformat(event["timestamp"])
        size = int(float(event.get("size") or 0))
        lengths = [*map(str.__len__, _ids_of(event))]
        return all(lengths[:3]) and 0 <= size < 2**53
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        return False


def second_of(timestamp: str) -> int:
    """Count the whole seconds since 1970; a time without a zone is in UTC."""
    moment = datetime.fromisoformat(timestamp)
    since = moment - (_EPOCH if moment.tzinfo else _NAIVE_EPOCH)
    return since.days * 86400 + since.seconds


def stand_ins(id_: str, event: Mapping[str, Any]) -> tuple[str, str]:
    """Give a visitor and a session where an importer has left one of them empty.

    Hits that have neither are not one visitor's: each is taken for somebody else's.
    """
    visitor, session = event.get("visitor_id"), event["unique_session_id"]
    if visitor and not session:
        return visitor, f"{visitor}|{second_of(event['timestamp']) // 3600}"
    return visitor or session or id_, session or id_


def bare_hit(id_: str, event: UsageEvent, reason: str = "") -> Hit:
    """Give as much of a hit as its marks depend on."""
    item, record, parent, visitor, session = _ids_of(event)
    if not (visitor and session):
        visitor, session = stand_ins(id_, event)
    visitor = event.get("daily_visitor_id") or visitor
    second = second_of(event["timestamp"])
    return Hit(second, id_, item, record, parent, visitor, session, reason)


class _Numbered(NamedTuple):
    scopes: tuple[int, ...]
    values: tuple[int, ...]
    #: The fields that hold a text under another spelling than the one that it counts under.
    respelled: Json


class UsageReader:
    """Turns the events stored by some moment into hits."""

    def __init__(self, name_table: NameTable, stored_by: datetime) -> None:
        self.name_table = name_table
        self._too_new = usage_log.stored("gt", stored_by)
        self._enricher, self._ids = Enricher(), CountingIds()
        self._restricted = records_with("is_restricted", [True])
        self._exclusions = RulesInForce()
        self._with_hosting = leaves_hosting_out()
        fields = self._enricher.fields
        self._of_visit = [(b.name, b.event_field) for b in fields.of_visit]
        self._of_record = [(b.name, b.event_field) for b in fields.of_record]
        needed = ["community_ids", *(b.event_field for b in fields.of_record)]
        self._needed = {*needed, "is_restricted"}
        self._description = itemgetter(*needed, "is_restricted")
        self._numbered: dict[int, _Numbered] = {}

    def read(
        self, days: Sequence[date], tell: Correct
    ) -> Iterator[tuple[date, list[list[Hit]]]]:
        """Yield each day's hits of each kind; ``tell`` gets the fields that an event lacks."""
        found: dict[int, dict[str, list[Hit]]] = defaultdict(lambda: defaultdict(list))
        for kind, page, whole_days in ahead(self._pages(days)):
            for hit in self._hits(self._enriched(kind, page, tell), tell):
                found[hit.second // 86400][kind].append(hit)
            for day in whole_days:
                by_kind = found.pop((day - _EPOCH.date()).days, {})
                yield day, [by_kind.get(kind, []) for kind in usage_log.ALL_KINDS]

    def _pages(
        self, days: Sequence[date]
    ) -> Generator[tuple[str, list[Json], list[date]], None, None]:
        """Yield each page with its kind, and now and then the days that have been read."""
        sizes = usage_log.events_by_day(usage_log.among(days)) if days[1:] else {}
        size = min(page_size(), PAGE)
        for some in batches(days, _PAGES * page_size(), lambda day: sizes.get(day, 0)):
            body = {"query": where(usage_log.among(some), unless=[self._too_new])}
            for kind in usage_log.ALL_KINDS:
                for page in scroll(usage_log.indices(kind), body, size):
                    yield kind, page, []
            yield "", [], some

    def _enriched(self, kind: str, page: list[Json], tell: Correct) -> list[Json]:
        """Give those events that InvenioRDM counts, with all that they should have."""
        usable, unsettled = [], []
        for stored in page:
            event: UsageEvent = stored["_source"]
            if not is_well_formed(event):
                if event.get("marks") != [MALFORMED]:
                    tell(stored["_index"], stored["_id"], {"marks": [MALFORMED]})
                continue
            if usage_log.invenio_counts(kind, event):
                usable.append(stored)
            if (
                not self._needed <= event.keys()
                or bool(event["is_restricted"]) != (event["recid"] in self._restricted)
                or event.get("is_draft")
                or is_of_format_1(event)
            ):
                unsettled.append(stored)
        self._enricher.prepare(stored["_source"]["recid"] for stored in unsettled)
        for stored in unsettled:
            if changes := self._enricher.changes(stored["_source"]):
                stored["_source"] |= changes
                tell(stored["_index"], stored["_id"], changes)
        return usable

    def _hits(self, page: list[Json], tell: Correct) -> Iterator[Hit]:
        if len(self._numbered) >= _MEMORY:
            self._numbered.clear()
        # Most events share their description with an earlier one; its hash is the key.
        keys = [hash(orjson.dumps(self._description(own["_source"]))) for own in page]
        pairs = list(zip(keys, page, strict=True))
        new = {key: own["_source"] for key, own in pairs if key not in self._numbered}
        self._ids.prepare(
            (name, id_)
            for event in new.values()
            for name, field in self._of_record
            for id_ in _listed(event[field])
        )
        self._numbered |= {key: self._number(event) for key, event in new.items()}
        for key, stored in pairs:
            scopes, values, respelled = self._numbered[key]
            if respelled:
                tell(stored["_index"], stored["_id"], respelled)
            yield self._hit(stored, scopes, values)

    def _hit(
        self, stored: Json, scopes: tuple[int, ...], values: tuple[int, ...]
    ) -> Hit:
        event: UsageEvent = stored["_source"]
        get = stored["_source"].get
        if not is_country(get("country")):
            event["country"] = None
        for name, field in self._of_visit:
            if isinstance(value := get(field), str) and value:
                values += (self.name_table.values[name, value],)
            elif value is not None:
                values += tuple(self.name_table.values[name, v] for v in _listed(value))
        reason = usage_log.reason_of(event, self._with_hosting)
        item, record, parent, hourly, session = _ids_of(event)
        if not (hourly and session):
            hourly, session = stand_ins(stored["_id"], event)
        # InvenioRDM gives someone who is not logged in one id as visitor and as session.
        is_anonymous = (daily := get("daily_visitor_id")) or hourly == session
        # fmt: off
        return Hit._make((
            second_of(event["timestamp"]), stored["_id"], item, record, parent,
            daily or hourly, session,
            reason or (EXCLUDED if self._exclusions.covers(event) else ""),
            int(float(get("size") or get("imported_volume") or 0)), scopes, values,
            stored["_index"], tuple(get("marks") or ()), bool(get("is_ranged")),
            bool(is_anonymous) and not (get("is_machine") or get("network")),
            get("country"), bool(get("referrer")),
            get("_doc_count", 1), "imported_from" in event,
        ))
        # fmt: on

    def _number(self, event: Json) -> _Numbered:
        values, respelled = [EVERYTHING], {}
        for name, field in self._of_record:
            given = _listed(event[field])
            ids = sorted({self._ids.of(name, id_) for id_ in given})
            if ids != sorted(given):
                respelled[field] = as_stored(field, ids)
            values += ((name, id_) for id_ in ids)
        scopes = {GLOBAL, *_listed(event["community_ids"])}
        return _Numbered(
            tuple(self.name_table.scopes[scope] for scope in scopes),
            tuple(self.name_table.values[value] for value in values),
            respelled,
        )


def _listed(value: Any) -> Sequence[str]:
    if isinstance(value, list):
        return list({str(item): None for item in value if item is not None})
    return () if value is None or value == "" else (str(value),)

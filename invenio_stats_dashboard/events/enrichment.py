"""Gives stored events the fields that they lack, or must no longer have."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple
from uuid import UUID

import orjson

from ..catalog.documents import MembershipEvent, UsageEvent
from ..catalog.marks import NOT_READ
from ..catalog.series import GLOBAL
from ..records import membership_log
from ..records.backfill import reconciled_at
from ..records.database import (
    Buckets,
    buckets_of,
    drafted_at,
    drafts_among,
    parents_of,
    uploaded_at,
)
from ..records.describer import Describer
from ..records.description import NO_RECORD, Description
from ..records.history import Span, event_id, spans_of
from ..records.selection import Selection
from ..records.sync import BATCH, Syncer
from ..utils import Json, as_moment, batches
from .fields import EventFields, is_invenio_time, value_of

#: Records remembered at a time.
_MEMORY = 100_000
_OPEN = Description(False, {})
_OF_DOWNLOADS = {"file_id", "file_key", "bucket_id"}
_END_OF_TIME = datetime.max.replace(tzinfo=UTC)
_INVENIO_TIME = "%Y-%m-%dT%H:%M:%S"


class _Known(NamedTuple):
    is_restricted: bool
    #: Its values as JSON, which takes a tenth of the memory.
    values: bytearray
    buckets: Buckets
    #: An event's time is in whole seconds, so one in the second of a change is after
    #: it. These beginnings are rounded down likewise.
    created: datetime
    spans: dict[str, list[Span]]
    #: The second of its last change, as InvenioRDM writes an event's time. Plain events
    #: after it all take the same fields, which are kept here as JSON once one has asked.
    steady_after: str
    steady: bytearray

    @property
    def description(self) -> Description:
        return Description(self.is_restricted, orjson.loads(self.values))


def _second(value: datetime | str) -> datetime:
    moment = as_moment(value)
    return moment.replace(microsecond=0) if moment.microsecond else moment


def _lacking(event: UsageEvent, fields: Json) -> Json:
    return {name: value for name, value in fields.items() if name not in event}


def is_of_format_1(event: Mapping[str, Any]) -> bool:
    return event.get("creators") is not None


class Enricher:
    """Describes events by their record as it is now, and its communities as they were."""

    def __init__(self) -> None:
        self.fields = EventFields()
        self._describer = Describer(with_labels=False)
        self._known: dict[str, _Known | None] = {}
        self._drafts: set[str] = set()
        self._drafted_at = lru_cache(_MEMORY)(drafted_at)
        self._uploaded_at = lru_cache(_MEMORY)(uploaded_at)

    def prepare(self, record_ids: Iterable[str]) -> None:
        """Look records up in bulk; ``changes`` may then be asked about their events."""
        wanted = set(record_ids)
        if len(self._known) > _MEMORY:
            self._known = {id_: k for id_, k in self._known.items() if id_ in wanted}
        for missing in batches(sorted(wanted.difference(self._known)), BATCH):
            self._look_up(missing)

    @cached_property
    def _reconciled_at(self) -> datetime | None:
        return reconciled_at()

    @cached_property
    def _changed_parents(self) -> set[UUID]:
        """Give the works on which the membership log may lag behind."""
        changed = Selection(changed_since=self._reconciled_at)
        return {id_ for ids in changed.parents() for id_ in ids}

    def _membership_events(self, parents: dict[str, UUID]) -> list[MembershipEvent]:
        """Read the records' events from the log, or from the database where it lags."""
        hits = membership_log.events_of("record_id", parents)
        events = {hit["_id"]: hit["_source"] for hit in hits}
        logged = {event["record_id"] for event in events.values()}
        stale = {
            parent
            for id_, parent in parents.items()
            if not (self._reconciled_at and id_ in logged)
            or parent in self._changed_parents
        }
        syncer = Syncer(self._reconciled_at, self._describer)
        fresh = syncer.current_events(sorted(stale))
        return list((events | {event_id(event): event for event in fresh}).values())

    def _look_up(self, record_ids: list[str]) -> None:
        parents = parents_of(record_ids)
        events = self._membership_events(parents)
        spans: dict[str, dict[str, list[Span]]] = defaultdict(dict)
        for (record, scope), stays in spans_of(events).items():
            if scope != GLOBAL:
                spans[record][scope] = [(_second(start), end) for start, end in stays]
        self._known |= dict.fromkeys(record_ids)
        buckets = buckets_of({event["record_id"] for event in events})
        for record, event in {event["record_id"]: event for event in events}.items():
            created = _second(event["record_created_date"])
            changes = chain.from_iterable(chain.from_iterable(spans[record].values()))
            last = max([created, *filter(None, changes)]).strftime(_INVENIO_TIME)
            facts = event["is_restricted"], bytearray(orjson.dumps(event["values"]))
            own = buckets.get(record, Buckets())
            self._known[record] = _Known(
                *facts, own, created, spans[record], last, bytearray()
            )
        self._drafts |= drafts_among(set(record_ids).difference(parents))

    def changes(self, event: UsageEvent) -> Json:
        """Give the fields to set on an event; what it rightly has already is kept."""
        known = self._known[event["recid"]]
        upgraded = self._upgraded(event, known) if is_of_format_1(event) else {}
        if known is None:
            is_draft = event["recid"] in self._drafts and self._may_be_a_drafts(event)
            wanted = self.fields.describing({}, NO_RECORD)
            wanted |= self.fields.placing(event, (), is_draft)
            return upgraded | _lacking(event, wanted)
        time, file_key = event["timestamp"], event.get("file_key")
        if not (
            is_invenio_time(time)
            and time > known.steady_after
            and isinstance(file_key, str | None)
            and event.get("bucket_id") in (None, known.buckets.files)
            and self.fields.names.isdisjoint(event)
            and "imported_from" not in event
        ):
            return upgraded | self._changes(event, known)
        if not known.steady:
            known.steady.extend(orjson.dumps(self._changes({"timestamp": time}, known)))
        found: Json = orjson.loads(known.steady)
        if file_key and (types := self.fields.file_types) and not known.is_restricted:
            found[types.event_field] = value_of(types, event, _OPEN)
        found["referrer_host"] = self.fields.referrer_host(event.get("referrer"))
        return found

    def _upgraded(self, event: UsageEvent, known: _Known | None) -> Json:
        """Correct what format 1 got wrong: referrers, and file types by MIME type."""
        right: Json = {
            "referrer_host": self.fields.referrer_host(event.get("referrer"))
        }
        if known and not known.is_restricted:
            right |= self._by_bucket(event, known)
            if types := self.fields.file_types:
                own_types = value_of(types, event, known.description)
                if event.get(types.event_field) != own_types:
                    # Without creators it keeps these, should the record's files change.
                    right |= {types.event_field: own_types, "creators": None}
        return {name: own for name, own in right.items() if event.get(name) != own}

    def _by_bucket(self, event: UsageEvent, known: _Known) -> Json:
        """Tell the downloads of media files, and of an edit's files, by where they lay."""
        bucket = event.get("bucket_id")
        if bucket in (None, known.buckets.files) or event.get("left_out"):
            return {}
        if bucket == known.buckets.media:
            return {"left_out": NOT_READ}
        # Usage that a site has brought along has other buckets too, so this asks for a file
        # that came after the record, and before the download.
        uploaded = self._uploaded_at(str(event.get("file_id")))
        is_added = uploaded and known.created < _second(uploaded) <= _second(
            event["timestamp"]
        )
        return {"is_draft": True} if is_added and known.buckets.files else {}

    def _changes(self, event: UsageEvent, known: _Known) -> Json:
        wanted = self.fields.describing(event, known.description)
        if event.get("is_restricted") == known.is_restricted:
            wanted = _lacking(event, wanted)
        moment = _second(event["timestamp"])
        is_early = moment < known.created
        is_draft = is_early and self._may_be_a_drafts(event)
        if is_early and not is_draft:
            # Usage that the site brought along counts where the record is now.
            moment = _END_OF_TIME
        communities = {
            scope
            for scope, spans in known.spans.items()
            for start, end in spans
            if start <= moment and (end is None or moment < end)
        }
        placed = self.fields.placing(event, communities, is_draft)
        if "is_draft" not in event:
            placed |= self._by_bucket(event, known)
        is_misjudged = is_early and not is_draft and event.get("is_draft")
        return wanted | (placed if is_misjudged else _lacking(event, placed))

    def _may_be_a_drafts(self, event: UsageEvent) -> bool:
        """Only a download can be, and none from before its file was uploaded."""
        is_download = event.get("kind") == "download" or event.keys() & _OF_DOWNLOADS
        if not is_download or "imported_from" in event:
            return False
        began = self._drafted_at(event["recid"], str(event.get("file_id")))
        return began is not None and _second(began) <= _second(event["timestamp"])

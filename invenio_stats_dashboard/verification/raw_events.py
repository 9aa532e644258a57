"""Reads the raw events, and holds what was added to them to the records."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import Any

from ..catalog.breakdowns import ACCESS_STATUSES
from ..catalog.series import GLOBAL
from ..catalog.visitors import is_country
from ..events import usage_log
from ..events.exclusions import RulesInForce
from ..events.fields import EventFields, as_stored
from ..opensearch.client import pages
from ..opensearch.dsl import where
from ..records.database import buckets_of, drafted_at
from ..records.description import Description
from ..records.texts import CountingIds
from ..settings import leaves_hosting_out, page_size
from ..utils import Json, as_moment
from .membership import Repository
from .record_stays import Record
from .usage_rules import Event, judge

#: So near to a change, the event and the log may rightly disagree on which came first.
_SLACK = timedelta(seconds=60)
_IDS = ("unique_id", "recid", "parent_recid", "visitor_id", "unique_session_id")


class EventReader:
    def __init__(self, repository: Repository) -> None:
        self._records = repository.records
        #: The stored fields of these records' events cannot be judged yet.
        self._doubtful = repository.changed | repository.misreported
        self._exclusions = RulesInForce()
        self._drafted_at = lru_cache(50_000)(drafted_at)
        self._buckets = lru_cache(50_000)(lambda id_: buckets_of([id_]).get(id_, ()))
        self._ids, self._with_hosting = CountingIds(), leaves_hosting_out()
        self._fields = fields = EventFields()
        self._described = [b.event_field for b in fields.of_record]
        self._needed = {*self._described, "is_restricted"}
        self._withheld = [
            "creators",
            *(b.event_field for b in fields.of_record if b.name != ACCESS_STATUSES),
        ]
        self._sources = [
            (b.name, b.event_field) for b in (*fields.of_record, *fields.of_visit)
        ]
        self._shared: dict[tuple[str, str], tuple[str, str]] = {}

    def read(self, first: date, last: date) -> dict[date, dict[str, list[Event]]]:
        """Give each day's events by kind, with the marks that they should have."""
        self._shared.clear()
        body = {
            "query": where(usage_log.between(first, last)),
            "docvalue_fields": [{"field": "timestamp", "format": "strict_date"}],
        }
        by_day: dict[date, Any] = defaultdict(lambda: defaultdict(list))
        for kind in usage_log.ALL_KINDS:
            for page in pages(usage_log.indices(kind), body, page_size()):
                self._ids.prepare(
                    (b.name, id_)
                    for hit in page
                    for b in self._fields.of_record
                    for id_ in _listed(hit["_source"].get(b.event_field))
                )
                for hit in page:
                    day = date.fromisoformat(hit["fields"]["timestamp"][0])
                    by_day[day][kind].append(self._event(kind, hit))
        for by_kind in by_day.values():
            judge(by_kind.values())
        return by_day

    def _event(self, kind: str, hit: Json) -> Event:
        source = hit["_source"]
        event = Event(hit["_index"], hit["_id"], source.get("marks") or (), [], {})
        try:
            event.moment = as_moment(source["timestamp"]).replace(microsecond=0)
            event.size = int(float(source.get("size") or 0))
            ids = [source[name] for name in _IDS]
            are_ids = all(ids[:3]) and all(type(id_) is str for id_ in ids)
            if not (are_ids and 0 <= event.size < 2**53):
                raise ValueError
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            event.marks.append("malformed")
            return event
        event.item, event.record, event.parent, event.visitor, event.session = ids
        if not event.session:
            event.session = f"{event.visitor or event.id}|{event.moment.hour}"
        event.visitor = event.visitor or event.session
        event.weight = source.get("_doc_count", 1)
        event.size += source.get("imported_volume", 0)
        if not is_country(source.get("country")):
            source["country"] = None
        record = self._records.get(event.record)
        if record and event.record not in self._doubtful:
            for name, right in self._right_fields(kind, source, event.moment, record):
                if name not in source or source[name] != right:
                    event.faults[name] = (source.get(name), right)
                    source[name] = right
        for name, right in self._tidied(source):
            event.faults[name] = (event.faults.get(name, [source[name]])[0], right)
            source[name] = right
        event.communities = _listed(source.get("community_ids"))
        event.is_hit = not source.get("via_api" if kind == "view" else "is_robot")
        event.is_ranged = bool(source.get("is_ranged"))
        is_anonymous = "daily_visitor_id" in source or event.visitor == event.session
        is_known = source.get("is_machine") or source.get("network")
        event.is_stranger = is_anonymous and not is_known
        event.visitor = source.get("daily_visitor_id", event.visitor)
        captured = source.get("left_out")
        reasons = {
            "robot": source.get("is_robot") or captured == "robot",
            "not_read": captured == "not_read",
            "draft": source.get("is_draft"),
            "hosting": captured == "hosting" and self._with_hosting,
            "excluded": self._exclusions.covers(source),
        }
        event.reason = next((name for name, holds in reasons.items() if holds), "")
        share = self._shared.setdefault
        event.values = [
            share(value := (name, id_), value)
            for name, field in self._sources
            if (ids := source.get(field)) is not None
            for id_ in _listed(ids)
        ]
        return event

    def _tidied(self, source: Json) -> Iterator[tuple[str, Any]]:
        """Yield the fields that hold a value under another id than it counts under."""
        for breakdown in self._fields.of_record:
            given = _listed(source.get(field := breakdown.event_field))
            ids = sorted({self._ids.of(breakdown.name, id_) for id_ in given})
            if set(ids) != set(given):
                yield field, as_stored(field, ids)
        host = self._fields.referrer_host(source.get("referrer"))
        if source.get("referrer_host", host) != host:
            yield "referrer_host", host

    def _right_fields(
        self, kind: str, source: Json, moment: datetime, record: Record
    ) -> Iterator[tuple[str, Any]]:
        """Yield what can be known now. An open record's values stand as they were."""
        is_early = moment < record.created.replace(microsecond=0)
        is_draft = False
        if is_early and kind == "download" and "imported_from" not in source:
            began = self._drafted_at(source["recid"], str(source.get("file_id")))
            is_draft = began is not None and began.replace(microsecond=0) <= moment
        elif kind == "download" and source.get("is_draft"):
            # Only an edit's file is a draft's after the publication, and it lay apart.
            own = self._buckets(source["recid"])
            is_draft = source.get("bucket_id") not in own
        is_misjudged = is_draft != bool(source.get("is_draft")) and (
            abs(record.created - moment) > _SLACK
        )
        if is_misjudged:
            yield "is_draft", is_draft
        named = set(_listed(source.get("community_ids")))
        is_unplaced = "community_ids" not in source
        if is_early and not is_draft:
            # Nothing says when it was first seen, so any of the record's will do.
            right = named & record.stays.keys()
            if is_unplaced or is_misjudged:
                right = _communities(record, datetime.max.replace(tzinfo=UTC))
        else:
            right = _communities(record, moment)
        for scope in () if is_unplaced else right ^ named:
            changes = [m for stay in record.stays.get(scope, ()) for m in stay if m]
            if any(abs(change - moment) <= _SLACK for change in changes):
                right ^= {scope}
        if is_unplaced or right != named:
            yield "community_ids", sorted(right)
        has_turned = bool(source.get("is_restricted")) != record.is_restricted
        if has_turned or record.is_restricted or not self._needed <= source.keys():
            facts = Description(record.is_restricted, record.values)
            for name, value in self._fields.describing(source, facts).items():
                leaks = record.is_restricted and name in self._withheld
                if has_turned or name not in source or (leaks and source[name]):
                    yield name, value


def _communities(record: Record, moment: datetime) -> set[str]:
    return {
        scope
        for scope, stays in record.stays.items()
        if scope != GLOBAL
        for added, removed in stays
        if added.replace(microsecond=0) <= moment and (not removed or moment < removed)
    }


def _listed(value: Any) -> Sequence[str]:
    if type(value) is not list:
        return () if value in (None, "") else (str(value),)
    return list({str(item) for item in value if item is not None}) if value else ()

"""Reads the raw events, and holds what was added to them to the records."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from typing import Any

from ..catalog.breakdowns import ACCESS_STATUSES
from ..catalog.series import GLOBAL
from ..events import usage_log
from ..events.exclusions import rules_in_force
from ..events.fields import EventFields
from ..opensearch.client import hits
from ..opensearch.dsl import where
from ..records.database import drafted_at
from ..records.description import Description
from ..settings import page_size
from ..utils import Json, as_moment
from .membership import Repository
from .record_stays import Record, grouped

#: So near to a change, the event and the log may rightly disagree on which came first.
_SLACK = timedelta(seconds=60)
_DOUBLE_CLICK = timedelta(seconds=30)
_IDS = ("unique_id", "recid", "parent_recid", "visitor_id", "unique_session_id")


@dataclass(slots=True)
class Event:
    """An event as it should be counted, whatever is stored with it."""

    index: str
    id: str
    stored_marks: Sequence[str]
    marks: list[str]
    #: The stored and the right value of each field that is wrong.
    faults: dict[str, tuple[Any, Any]]
    communities: Sequence[str] = ()
    counts: bool = False
    moment: Any = None
    item: str = ""
    record: str = ""
    parent: str = ""
    visitor: str = ""
    session: str = ""
    size: int = 0
    values: Sequence[tuple[str, str]] = ()


class EventReader:
    def __init__(self, repository: Repository) -> None:
        self._records = repository.records
        #: The stored fields of these records' events cannot be judged yet.
        self._doubtful = repository.changed | repository.misreported
        self._exclusions = rules_in_force()
        self._drafted_at = lru_cache(50_000)(drafted_at)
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

    def read(self, kind: str, first: date, last: date) -> dict[date, list[Event]]:
        """Give each day's views or downloads, with the marks that they should have."""
        self._shared.clear()
        body = {
            "query": where(usage_log.between(first, last)),
            "docvalue_fields": [{"field": "timestamp", "format": "strict_date"}],
        }
        by_day = defaultdict(list)
        for hit in hits(usage_log.alias(kind), body, page_size()):
            day = date.fromisoformat(hit["fields"]["timestamp"][0])
            by_day[day].append(self._event(kind, hit))
        for events in by_day.values():
            counted = (event for event in events if event.counts)
            _mark(sorted(counted, key=attrgetter("moment", "id")))
        return by_day

    def _event(self, kind: str, hit: Json) -> Event:
        source = hit["_source"]
        event = Event(hit["_index"], hit["_id"], source.get("marks") or (), [], {})
        try:
            event.moment = as_moment(source["timestamp"]).replace(microsecond=0)
            event.size = int(float(source.get("size") or 0))
            ids = [source[name] for name in _IDS]
            if not (all(i and type(i) is str for i in ids) and 0 <= event.size < 2**53):
                raise ValueError
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            event.marks.append("malformed")
            return event
        event.item, event.record, event.parent, event.visitor, event.session = ids
        record = self._records.get(event.record)
        if record and event.record not in self._doubtful:
            for name, right in self._right_fields(kind, source, event.moment, record):
                if name not in source or source[name] != right:
                    event.faults[name] = (source.get(name), right)
                    source[name] = right
        event.communities = _listed(source.get("community_ids"))
        if source.get("is_robot") or source.get("is_draft"):
            return event
        if kind == "view" and source.get("via_api"):
            return event
        if self._exclusions.covers(source):
            event.marks.append("excluded")
            return event
        event.counts = True
        share = self._shared.setdefault
        event.values = [
            share(value := (name, id_), value)
            for name, field in self._sources
            if (ids := source.get(field)) is not None
            for id_ in _listed(ids)
        ]
        return event

    def _right_fields(
        self, kind: str, source: Json, moment: datetime, record: Record
    ) -> Iterator[tuple[str, Any]]:
        """Yield what can be known now. An open record's values stand as they were."""
        is_early = moment < record.created.replace(microsecond=0)
        is_draft = False
        if is_early and kind == "download":
            began = self._drafted_at(source["recid"], str(source.get("file_id")))
            is_draft = began is not None and began.replace(microsecond=0) <= moment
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
            facts = Description(
                record.is_restricted, record.values, {}, record.creators
            )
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


def _mark(events: list[Event]) -> None:
    """Mark repeats and double clicks among a day's events, which are in order."""
    for mark, thing in (
        ("repeat", "item"),
        ("record_repeat", "record"),
        ("parent_repeat", "parent"),
    ):
        for group in grouped(events, attrgetter("session", thing)).values():
            for event in group[1:]:
                event.marks.append(mark)
    for group in grouped(events, attrgetter("visitor", "item")).values():
        for event, following in pairwise(group):
            if following.moment - event.moment <= _DOUBLE_CLICK:
                event.marks.append("double_click")

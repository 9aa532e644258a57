"""Repairs the logs, and sees to it that the next full count rewrites what was wrong."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from functools import cache
from typing import Any

from ..aggregations import bookmarks
from ..catalog.series import GLOBAL, RECORD_SERIES
from ..events import usage_log
from ..events.recounts import note_days
from ..opensearch import state
from ..opensearch.bulk import action, write
from ..opensearch.client import aggregate
from ..opensearch.dsl import where
from ..opensearch.install import ensure_event_fields, ensure_templates
from ..records import membership_log
from ..records.database import Version, Work, load_works, parents_of
from ..records.describer import Describer
from ..records.history import event_id, expected_events
from ..records.texts import settle
from ..settings import daily_from_year
from ..utils import Json, as_moment, batches, digest, now
from .record_stays import events_by_record, group_stays, likeliest_join

_CHUNK = 1000


class Repairer:
    """Collects the writes of one pass; unless it is active, it drops them."""

    def __init__(self, is_active: bool = False) -> None:
        self._is_active = is_active
        self._writes: list[bytes] = []
        self._days: set[date] = set()
        self._ensure_fields = cache(ensure_event_fields)

    def clear_digest(self, hit: Json) -> None:
        """A count skips a document whose digest it knows, whatever else it holds."""
        self._add(action("update", hit["_index"], hit["_id"], {"doc": {"digest": ""}}))

    def correct(
        self, day: date, index: str, id_: str, faults: Mapping[str, tuple[Any, Any]]
    ) -> None:
        """Set fields of a usage event. Its marks are left to the count."""
        if not (self._is_active and faults):
            return
        self._ensure_fields(index)
        self._days.add(day)
        right = {name: pair[1] for name, pair in faults.items()}
        # Nothing else knows where the record stood then; withdrawn values must go.
        was = {n: faults[n][0] for n in faults.keys() & {"community_ids", "is_draft"}}
        self._add(
            *([_keep_replaced_action(index, id_, was)] if was else []),
            action("update", index, id_, {"doc": right}, retry_on_conflict=3),
        )

    def _add(self, *writes: bytes) -> None:
        if self._is_active:
            self._writes += writes
            if len(self._writes) >= _CHUNK:
                self._flush()

    def _flush(self) -> None:
        ensure_templates()
        note_days(self._days)
        write(self._writes)
        self._writes, self._days = [], set()

    def finish(self, misreported: set[str], vanished: set[str]) -> None:
        """Repair the membership log, and send whatever still waits."""
        if not self._is_active:
            return
        ensure_templates()
        if misreported or vanished:
            # What a damaged event once counted as is not known, so all is counted again.
            for series in RECORD_SERIES:
                bookmarks.delete(series.aggregation, None)
        describer = Describer()
        for batch in batches(sorted(misreported - vanished), 100):
            parents = sorted(set(parents_of(batch).values()))
            works, labels = settle(
                load_works(parents, describer), describer.entry_named
            )
            write(labels)
            for work in works:
                write(_rewrite_work_actions(work))
        for record_id in vanished:
            self._add(*_mark_deleted_actions(record_id))
        self._flush()


def _keep_replaced_action(index: str, id_: str, fields: Json) -> bytes:
    """Make the write that keeps what a repair replaces."""
    kept = {"kind": "replaced", "index": index, "id": id_, "fields": fields}
    return state.save_action(f"replaced:{digest(kept)}", {**kept, "at": now()})


def _rewrite_work_actions(work: Work) -> Iterator[bytes]:
    """Write a work's events anew. Every date of a removal stays."""
    moment = now()
    stamps = dict.fromkeys(("timestamp", "updated_timestamp"), moment.isoformat())
    logged = events_by_record([version.id for version in work.versions])
    facts = [
        fact for version in work.versions for fact in _facts(work, version, logged)
    ]
    events = {
        event_id(event): event
        for event in expected_events(work, facts, moment, None, daily_from_year())
    }
    places = {
        id_: f"{membership_log.alias()}-{event['event_date'][:4]}"
        for id_, event in events.items()
    }
    # A deletion comes after the writes, so that an interruption loses nothing.
    deletions = []
    for hit in (hit for hits in logged.values() for hit in hits):
        source, right = hit["_source"], events.get(hit["_id"])
        if places.get(hit["_id"]) != hit["_index"]:
            deletions.append(action("delete", hit["_index"], hit["_id"]))
        if not right or right["event_date"] != source.get("event_date"):
            names = ("record_id", "community_id", "event_type", "event_date")
            yield _keep_replaced_action(
                hit["_index"], hit["_id"], {n: source.get(n) for n in names}
            )
    for id_, event in events.items():
        yield action("index", places[id_], id_, {**event, **stamps})
    yield from deletions


def _facts(work: Work, version: Version, hits: dict[str, list[Json]]) -> Iterator[Any]:
    """Yield the bare dates of a record's stays: the log's, and the best for lost ones."""
    logged, _ = group_stays(hits[version.id])
    for scope in {GLOBAL, *work.communities, *logged}:
        stays = [
            {kind: as_moment(hit["_source"]["event_date"]) for kind, hit in own.items()}
            for own in logged.get(scope, ())
        ]
        if scope == GLOBAL:
            stays = [{"add": version.created}]
        elif scope in work.communities and (not stays or "remove" in stays[-1]):
            stays.append({})
        elif scope not in work.communities and "remove" not in stays[-1]:
            stays[-1]["remove"] = max(work.updated, stays[-1]["add"])
        free_from = version.created
        for number, stay in enumerate(stays):
            if "add" not in stay:
                latest = stay.get("remove") or likeliest_join(work, scope, hits)
                first_use = _first_use(version.id, scope, free_from) or latest
                stay["add"] = max(free_from, min(latest, first_use))
            free_from = stay.get("remove", free_from)
            for kind, moment in stay.items():
                yield {
                    "record_id": version.id,
                    "community_id": scope,
                    "stay": number,
                    "event_type": kind,
                    "event_date": moment,
                    "timestamp": moment,
                }


def _first_use(record_id: str, scope: str, after: datetime) -> datetime | None:
    """Give the time of the first view or download that saw the record in a community."""
    exact = {"format": "strict_date_optional_time"}
    query = where(
        {"term": {"recid": record_id}},
        {"term": {"community_ids": scope}},
        {"range": {"timestamp": {"gte": after.isoformat(), **exact}}},
    )
    first = {"min": {"field": "timestamp", **exact}}
    found = aggregate(usage_log.alias(), query, first=first)["first"]
    return as_moment(found["value_as_string"]) if found.get("value") else None


def _mark_deleted_actions(record_id: str) -> Iterator[bytes]:
    """Show a record that the database lacks as deleted now; its past stays."""
    stamp = now().isoformat()
    for hit in membership_log.events_of("record_id", [record_id]):
        event = hit["_source"] | {
            "is_deleted": True,
            "deleted_date": stamp,
            "updated_timestamp": stamp,
        }
        if event["event_type"] == "add":
            end = as_moment(event.get("end_time") or stamp)
            event |= {"end_time": end.isoformat(), "end_day": end.date().isoformat()}
            for name in ("start_day", "start_time"):
                starts = event.get(name, {}).items()
                event[name] = {b: at for b, at in starts if as_moment(at) <= end}
        yield action("index", hit["_index"], hit["_id"], event)

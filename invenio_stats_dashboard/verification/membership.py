"""Holds the membership log to the database, and says what each scope has held."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from ..catalog.series import GLOBAL
from ..opensearch.client import counts_by, refresh
from ..opensearch.dsl import where
from ..records import membership_log
from ..records.database import Version, Work, load_works, parent_pids
from ..records.describer import Describer
from ..records.history import wordings_of
from ..records.selection import Selection
from ..records.texts import settle
from ..runtime.locks import check_leases
from ..runtime.progress_bars import progress_bar
from ..utils import Json, as_moment, batches, optional_day
from .findings import MEMBERSHIP, Check, Difference
from .record_stays import (
    Record,
    Stay,
    events_by_record,
    group_stays,
    likeliest_join,
    record_of,
    stay_of,
)


@dataclass
class Repository:
    #: When the last run looked, if there has been one.
    counted_at: datetime | None
    records: dict[str, Record] = field(default_factory=dict)
    #: Records that have changed since the last run, which the series cannot know yet.
    changed: set[str] = field(default_factory=set)
    #: Records about which the log is wrong, and those that the database lacks.
    misreported: set[str] = field(default_factory=set)
    vanished: set[str] = field(default_factory=set)


def read_repository(check: Check, counted_at: datetime | None) -> Repository:
    """Read every record, and report where the log disagrees with a settled one."""
    refresh(membership_log.alias())
    repository, describer = Repository(counted_at), Describer()
    faults: dict[str, list[Difference]] = {}
    everything = Selection()
    with progress_bar(
        "Checking the membership log", everything.count_parents(), "works"
    ) as on:
        for batch in everything.parents():
            check_leases()
            works, _ = settle(load_works(batch, describer), describer.entry_named)
            logged = events_by_record([v.id for w in works for v in w.versions])
            for work in works:
                for version in work.versions:
                    record = repository.records[version.id] = record_of(work, version)
                    if own := list(_compare(version, record, work, logged)):
                        faults[version.id] = own
            on(len(batch))
    faults |= _vanished(repository)
    # Asked last, so that it covers whatever happened during the reading.
    if counted_at:
        repository.changed = _changed(repository, counted_at)
    repository.vanished -= repository.changed
    for record_id in sorted(faults.keys() - repository.changed):
        repository.misreported.add(record_id)
        for difference in faults[record_id]:
            if check.covers(difference.scope):
                check.found(difference)
    check.compared["records"] = len(repository.records.keys() - repository.changed)
    return repository


def _compare(
    version: Version, record: Record, work: Work, hits: dict[str, list[Json]]
) -> Iterator[Difference]:
    """Yield the log's faults, and give the record the stays that it should have."""

    def fault(scope: str, moment: datetime, what: str, *values: Any) -> Difference:
        figure = f"record {version.id}: {what}"
        return Difference(MEMBERSHIP, scope, moment.date(), figure, *values)

    logged, surplus = group_stays(hits[version.id])
    for hit in surplus:
        scope = str(hit["_source"].get("community_id"))
        yield fault(scope, record.created, "surplus event", hit["_id"], None)
    for scope in sorted({GLOBAL, *work.communities, *logged}):
        stays = record.stays[scope] = [stay_of(own) for own in logged.get(scope, ())]
        is_member = scope == GLOBAL or scope in work.communities
        is_open = bool(stays) and stays[-1].removed is None
        whole_life = [Stay(record.created, None)]
        if scope == GLOBAL and stays and stays != whole_life:
            dates = [m.isoformat() for stay in stays for m in stay if m]
            yield fault(
                scope, stays[0].added, "dates", dates, [record.created.isoformat()]
            )
            record.stays[scope] = whole_life
            continue
        if is_member and not is_open:
            free_from = (stays[-1].removed if stays else None) or record.created
            stays.append(Stay(max(likeliest_join(work, scope, hits), free_from), None))
            stays[:] = whole_life if scope == GLOBAL else stays
            yield fault(scope, stays[-1].added, "add event", None, "present")
        elif is_open and not is_member:
            left = max(work.updated, stays[-1].added)
            stays[-1] = Stay(stays[-1].added, left)
            yield fault(scope, left, "remove event", None, "present")
        for number, own in enumerate(logged.get(scope, ())):
            if "add" not in own:
                yield fault(scope, stays[number].added, "add event", None, "present")
            for kind, hit in own.items():
                event = hit["_source"]
                right = _fields(record, scope, number, kind)
                if kind == "add":
                    right |= _links(work, version, scope)
                for name, value in right.items():
                    if event.get(name) != value:
                        moment = as_moment(event["event_date"])
                        yield fault(scope, moment, name, event.get(name), value)


def _fields(record: Record, scope: str, number: int, kind: str) -> Json:
    """Give what an event must say about its record."""
    fields: Json = {
        "parent_id": record.parent,
        "owner": record.owner,
        "record_created_date": record.created.isoformat(),
        "record_published_date": record.published and record.published.isoformat(),
        "is_deleted": record.deleted is not None,
        "deleted_date": record.deleted and record.deleted.isoformat(),
        "is_restricted": record.is_restricted,
        "creators": record.creators,
        "values": record.values,
        "file_count": record.files[0],
        "data_volume": record.files[1],
        "files_by_type": record.files_by_type,
    }
    if kind == "add":
        starts, end = record.moments(scope, number)
        fields |= {
            "start_day": {b: start.date().isoformat() for b, start in starts.items()},
            "start_time": {b: start.isoformat() for b, start in starts.items()},
            "end_day": end and end.date().isoformat(),
            "end_time": end and end.isoformat(),
        }
    return fields


def _links(work: Work, version: Version, scope: str) -> Json:
    return {
        "identifiers": [*version.links.identifiers, *work.identifiers],
        "cites": version.links.cites if scope == GLOBAL else [],
        "cited_by": version.links.cited_by,
        "wordings": wordings_of(version) if scope == GLOBAL else [],
        "has": version.description.has,
        "lacks": version.description.lacks,
        "work_created": work.created_if_shown_by(version),
    }


def _logged_records(query: Json) -> Iterable[str]:
    return counts_by(membership_log.alias(), query, "record_id")


def _vanished(repository: Repository) -> dict[str, list[Difference]]:
    """Take records that the database lacks from the log, which must show them deleted."""
    faults = defaultdict(list)
    unknown = (id_ for id_ in _logged_records(where()) if id_ not in repository.records)
    for batch in batches(unknown, 500):
        for record_id, hits in events_by_record(batch).items():
            event, (logged, _) = hits[0]["_source"], group_stays(hits)
            deleted = event.get("deleted_date")
            record = repository.records[record_id] = Record(
                event["parent_id"],
                event["owner"],
                as_moment(event["record_created_date"]),
                optional_day(event["record_published_date"]),
                as_moment(deleted) if deleted else None,
                event["is_restricted"],
                event["values"],
                event["creators"],
                (event["file_count"], event["data_volume"]),
                event["files_by_type"],
                {scope: list(map(stay_of, own)) for scope, own in logged.items()},
            )
            for scope, stays in () if deleted else record.stays.items():
                repository.vanished.add(record_id)
                figure = f"record {record_id}, which the database lacks: is_deleted"
                day = stays[0].added.date()
                faults[record_id].append(
                    Difference(MEMBERSHIP, scope, day, figure, False, True)
                )
    return faults


def _changed(repository: Repository, since: datetime) -> set[str]:
    changed = Selection(changed_since=since).parents()
    works = {pid for batch in changed for pid in parent_pids(batch)}
    rewritten = {"range": {"updated_timestamp": {"gt": since.isoformat()}}}
    found = {
        id_ for id_, record in repository.records.items() if record.parent in works
    }
    return found.union(_logged_records(rewritten))

"""Reads the host's records from the database, in bulk and without its services.

The search index will not do: it lacks restricted files, and lags behind.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import lru_cache
from types import SimpleNamespace
from typing import Any, NamedTuple
from uuid import UUID

import orjson
from invenio_db import db
from invenio_files_rest.models import FileInstance, ObjectVersion
from invenio_files_rest.utils import guess_mimetype
from invenio_pidstore.models import PersistentIdentifier, PIDStatus
from invenio_rdm_records.records.api import RDMRecord
from invenio_rdm_records.records.models import (
    RDMFileRecordMetadata,
    RDMParentCommunity,
    RDMParentMetadata,
    RDMRecordMetadata,
)
from invenio_rdm_records.records.systemfields.access.field.record import RecordAccess
from invenio_records_resources.records.api import File as HostFile
from invenio_requests.records.models import RequestEventModel
from sqlalchemy import select

from .breakdowns import Breakdown, Description, Label, describe
from .config.statistics import COMMUNITY_STATS_SUBCOUNT_CONFIGS
from .counting.shapes import Json
from .days import as_moment
from .identifiers import Links, links_of, names_of
from .settings import breakdowns, own_hosts

#: Labels remembered at a time.
_MEMORY = 100_000


class File(NamedTuple):
    key: str
    type: str | None
    size: int
    bucket_id: UUID
    file_id: UUID


@dataclass(frozen=True)
class Version:
    """A published record, deleted or not."""

    id: str
    created: datetime
    published: date | None
    deleted: datetime | None
    files: Sequence[File]
    description: Description
    links: Links


@dataclass(frozen=True)
class Work:
    """A parent and its versions."""

    id: str
    updated: datetime
    owner: str | None
    #: Its communities, each with the moment its request was accepted, if it had one.
    communities: Mapping[str, datetime | None]
    versions: Sequence[Version]
    #: Its id and its DOI, by which all its versions can be cited at once.
    identifiers: Sequence[str]


@lru_cache(maxsize=4096)
def file_type(key: str, mimetype: str | None = None) -> str | None:
    """Give a file's type as the host's own facet has it: ``.JPEG`` is ``jpg``."""
    stored = SimpleNamespace(mimetype=mimetype or guess_mimetype(key))
    return HostFile.ext.fget(SimpleNamespace(key=key, object_model=stored)) or None


def owner_of(parent: Mapping[str, Any]) -> str | None:
    user = ((parent.get("access") or {}).get("owned_by") or {}).get("user")
    return None if user is None else str(user)


def communities_of(parent: Mapping[str, Any]) -> list[str]:
    return sorted((parent.get("communities") or {}).get("ids") or ())


def load_files(record_uuids: Iterable[UUID]) -> dict[UUID, list[File]]:
    entry = RDMFileRecordMetadata
    rows = db.session.execute(
        select(
            entry.record_id,
            ObjectVersion.key,
            ObjectVersion._mimetype,
            FileInstance.size,
            ObjectVersion.bucket_id,
            ObjectVersion.file_id,
        )
        .join(ObjectVersion, ObjectVersion.version_id == entry.object_version_id)
        .join(FileInstance, FileInstance.id == ObjectVersion.file_id)
        .where(entry.record_id.in_(record_uuids), ~entry.is_deleted)
        .order_by(ObjectVersion.key)
    )
    files = defaultdict(list)
    for record_uuid, key, mimetype, size, bucket_id, file_id in rows:
        type_ = file_type(key, mimetype)
        files[record_uuid].append(File(key, type_, size or 0, bucket_id, file_id))
    return files


class Describer:
    """Describes records, and turns to the vocabularies only for what it has not met."""

    def __init__(self, with_labels: bool = True) -> None:
        """Without labels, only what lies beyond an id is fetched; by default nothing."""
        self._breakdowns = breakdowns()
        described = [b for b in self._breakdowns if b.in_records]
        self._paths = {f for b in described for f in b.fields} - _NEEDS_NO_LOOKUP
        #: Whether a record's values, labels apart, may take a query.
        self.looks_values_up = bool(self._paths)
        if with_labels:
            self._paths |= {
                f for b in described for f in (*b.fields, *b.display_fields)
            }
        self._vocabularies: Json = {}
        self._labels: dict[tuple[str, str], Label | None] = {}

    def __call__(self, record: Mapping[str, Any], files: Sequence[File]) -> Description:
        if not self.looks_values_up:
            plain = self._describe(dict(record), files)
            values = _pairs(plain)
            if not self._paths:
                return plain
            if all(value in self._labels for value in values):
                known = {v: label for v in values if (label := self._labels[v])}
                return replace(plain, labels=plain.labels | known)
        if len(self._labels) > _MEMORY:
            self._labels, self._vocabularies = {}, {}
        found = self._describe(self._dereferenced(record), files)
        self._labels |= {value: found.labels.get(value) for value in _pairs(found)}
        return found

    def _describe(self, data: Json, files: Sequence[File]) -> Description:
        access = data.get("access") or {}
        has_files = (data.get("files") or {}).get("enabled", True)
        status = RecordAccess.from_dict(access, has_files=has_files).status.value
        data["access"] = {**access, "status": status}
        data["files"] = {"entries": [{"ext": f.type, "size": f.size} for f in files]}
        return describe(data, self._breakdowns)

    def _dereferenced(self, record: Mapping[str, Any]) -> Json:
        copy = RDMRecord(orjson.loads(orjson.dumps(dict(record), default=str)))
        for name in copy.relations:
            relation = getattr(copy.relations, name)
            if any(path.startswith(relation.key) for path in self._paths):
                relation.inject_cache(self._vocabularies, name)
                # A vocabulary entry that is gone leaves its id, which still counts.
                with suppress(AttributeError, KeyError, TypeError):
                    relation.dereference()
        return dict(copy)


#: The stock breakdowns take ids or plain text, which a stored record has itself.
_NEEDS_NO_LOOKUP = {
    field
    for key, entry in COMMUNITY_STATS_SUBCOUNT_CONFIGS.items()
    for field in Breakdown.from_config(key, entry).fields
}


def _pairs(description: Description) -> list[tuple[str, str]]:
    return [(name, id_) for name, ids in description.values.items() for id_ in ids]


def first_day_of(publication_date: Any) -> date | None:
    """Read an EDTF date or interval, such as ``2019/2020-03``, as its first day."""
    found = re.match(r"\s*(\d{4})(?:-(\d\d))?(?:-(\d\d))?", str(publication_date))
    if found:
        with suppress(ValueError):
            return date(*(int(part or 1) for part in found.groups()))
    return None


def load_works(parent_uuids: Sequence[UUID], describer: Describer) -> list[Work]:
    """Load parents with their published versions, as they are committed now."""
    record, parent = RDMRecordMetadata, RDMParentMetadata
    rows = db.session.execute(
        select(
            record.id,
            record.parent_id,
            record.json,
            record.created,
            record.updated,
            record.deletion_status,
        )
        .where(record.parent_id.in_(parent_uuids), ~record.is_deleted)
        .order_by(record.created)
    ).all()
    files = load_files([row.id for row in rows])
    versions, hosts = defaultdict(list), own_hosts()
    for row in rows:
        data, own_files = row.json, files.get(row.id, [])
        deleted = None
        if row.deletion_status.value != "P":
            removal = (data.get("tombstone") or {}).get("removal_date")
            deleted = as_moment(removal or row.updated)
        published = first_day_of((data.get("metadata") or {}).get("publication_date"))
        description = describer(data, own_files)
        versions[row.parent_id].append(
            Version(
                data["id"],
                as_moment(row.created),
                published,
                deleted,
                own_files,
                description,
                links_of(data, description.is_restricted, hosts),
            )
        )
    accepted = _acceptances(list(versions))
    return [
        Work(
            row.json["id"],
            as_moment(row.updated),
            owner_of(row.json),
            {c: accepted.get((row.id, c)) for c in communities_of(row.json)},
            versions[row.id],
            names_of(row.json),
        )
        for row in db.session.execute(
            select(parent.id, parent.json, parent.updated).where(
                parent.id.in_(versions)
            )
        )
    ]


def _acceptances(parent_uuids: Sequence[UUID]) -> dict[tuple[UUID, str], datetime]:
    link, event = RDMParentCommunity, RequestEventModel
    rows = db.session.execute(
        select(link.record_id, link.community_id, event.created, event.json)
        .join(event, event.request_id == link.request_id)
        .where(link.record_id.in_(parent_uuids), event.type == "L")
    )
    return {
        (parent_uuid, str(community)): as_moment(created)
        for parent_uuid, community, created, data in rows
        if ((data or {}).get("payload") or {}).get("event") == "accepted"
    }


def parent_pids(parent_uuids: Sequence[UUID]) -> list[str]:
    parent = RDMParentMetadata
    query = select(parent.json["id"].as_string()).where(parent.id.in_(parent_uuids))
    return [pid for pid in db.session.scalars(query) if pid]


def parents_of(record_ids: Iterable[str]) -> dict[str, UUID]:
    """Give the parent's UUID for each of the PIDs that is a published record's."""
    pid, record = PersistentIdentifier, RDMRecordMetadata
    rows = db.session.execute(
        select(pid.pid_value, record.parent_id)
        .join(record, record.id == pid.object_uuid)
        .where(pid.pid_type == "recid", pid.pid_value.in_(list(record_ids)))
    )
    return dict(rows.tuples().all())


def drafts_among(record_ids: Iterable[str]) -> set[str]:
    """Pick the PIDs that were given to a draft which has not been published."""
    pid = PersistentIdentifier
    query = select(pid.pid_value).where(
        pid.pid_type == "recid",
        pid.pid_value.in_(list(record_ids)),
        pid.status.in_([PIDStatus.NEW, PIDStatus.RESERVED]),
    )
    return set(db.session.scalars(query))

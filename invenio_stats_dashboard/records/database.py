"""Reads InvenioRDM's records from the database, in bulk and without its services.

The search index will not do: it lacks restricted files, and lags behind.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from itertools import chain
from typing import Any, NamedTuple
from uuid import UUID

from invenio_db import db
from invenio_files_rest.models import FileInstance, ObjectVersion
from invenio_pidstore.models import PersistentIdentifier, PIDStatus
from invenio_rdm_records.records.models import (
    RDMFileRecordMetadata,
    RDMParentCommunity,
    RDMParentMetadata,
    RDMRecordMetadata,
)
from invenio_requests.records.models import RequestEventModel
from sqlalchemy import Select, select

from ..settings import own_hosts
from ..utils import as_moment
from .description import Description, file_type
from .identifiers import Links, links_of, names_of


class File(NamedTuple):
    key: str
    type: str | None
    size: int
    bucket_id: UUID
    file_id: UUID


#: Takes a record's data and its files.
Describe = Callable[[Mapping[str, Any], Sequence[File]], Description]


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

    def created_if_shown_by(self, version: Version) -> str | None:
        """Give the work's first day to its latest public version, or else to its latest."""
        present = [own for own in self.versions if own.deleted is None]
        public = [own for own in present if not own.description.is_restricted]
        is_shown = [version.id] == [own.id for own in (public or present)[-1:]]
        # When a restricted version was deposited is not for the public to know.
        first = min(self.versions, key=lambda own: own.description.is_restricted)
        return first.created.isoformat() if is_shown else None


def as_stored(moment: datetime) -> datetime:
    """InvenioRDM 13 keeps naive UTC times; 14 wants aware ones."""
    is_aware = type(RDMRecordMetadata.created.type).__name__ == "UTCDateTime"
    return moment if is_aware else moment.replace(tzinfo=None)


def owner_of(parent: Mapping[str, Any]) -> str | None:
    user = ((parent.get("access") or {}).get("owned_by") or {}).get("user")
    return None if user is None else str(user)


def communities_of(parent: Mapping[str, Any]) -> list[str]:
    return sorted((parent.get("communities") or {}).get("ids") or ())


def load_files(record_uuids: Iterable[UUID]) -> dict[UUID, list[File]]:
    entry, obj = RDMFileRecordMetadata, ObjectVersion
    of_the_object = (obj.key, obj.bucket_id, obj.file_id)
    rows = db.session.execute(
        select(entry.record_id, FileInstance.size, *of_the_object)
        .join(ObjectVersion, ObjectVersion.version_id == entry.object_version_id)
        .join(FileInstance, FileInstance.id == ObjectVersion.file_id)
        .where(entry.record_id.in_(record_uuids), ~entry.is_deleted)
        .order_by(ObjectVersion.key)
    )
    files = defaultdict(list)
    for record_uuid, size, key, bucket_id, file_id in rows:
        files[record_uuid].append(
            File(key, file_type(key), size or 0, bucket_id, file_id)
        )
    return files


def first_day_of(publication_date: Any) -> date | None:
    """Read an EDTF date or interval, such as ``2019/2020-03``, as its first day."""
    found = re.match(r"\s*(\d{4})(?:-(\d\d))?(?:-(\d\d))?", str(publication_date))
    if found:
        with suppress(ValueError):
            return date(*(int(part or 1) for part in found.groups()))
    return None


def load_works(parent_uuids: Collection[UUID], describer: Describe) -> list[Work]:
    """Load parents with their published versions, as they are committed now.

    If each parent is mapped to its versions, that spares a scan of the records' table.
    """
    record, parent = RDMRecordMetadata, RDMParentMetadata
    own = record.parent_id.in_(list(parent_uuids))
    if isinstance(parent_uuids, Mapping):
        own = record.id.in_(list(chain(*parent_uuids.values())))
    columns = (record.json, record.created, record.updated, record.deletion_status)
    rows = db.session.execute(
        select(record.id, record.parent_id, *columns)
        .where(own, ~record.is_deleted)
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
    query = select(parent.id, parent.json, parent.updated).where(
        parent.id.in_(versions)
    )
    parents = db.session.execute(query).all()
    accepted = _acceptances(
        [(r.id, c) for r in parents for c in communities_of(r.json)]
    )
    return [
        Work(
            row.json["id"],
            as_moment(row.updated),
            owner_of(row.json),
            {c: accepted.get((row.id, c)) for c in communities_of(row.json)},
            versions[row.id],
            names_of(row.json),
        )
        for row in parents
    ]


def _acceptances(links: list[tuple[UUID, str]]) -> dict[tuple[UUID, str], datetime]:
    link, event = RDMParentCommunity, RequestEventModel
    rows = db.session.execute(
        select(link.record_id, link.community_id, event.created, event.json)
        .join(event, event.request_id == link.request_id)
        .where(link.record_id.in_({work for work, _ in links}), event.type == "L")
        # The table's index begins with the community.
        .where(link.community_id.in_({community for _, community in links}))
    )
    return {
        (parent_uuid, str(community)): as_moment(created)
        for parent_uuid, community, created, data in rows
        if ((data or {}).get("payload") or {}).get("event") == "accepted"
    }


def parent_pids(parent_uuids: Collection[UUID]) -> list[str]:
    parent = RDMParentMetadata
    query = select(parent.json["id"].as_string()).where(parent.id.in_([*parent_uuids]))
    return [pid for pid in db.session.scalars(query) if pid]


def select_by_pid(record_ids: Iterable[str], *columns: Any) -> Select[Any]:
    """Select the PID and these columns, for each of the PIDs that is a published record's."""
    pid, record = PersistentIdentifier, RDMRecordMetadata
    query = select(pid.pid_value, *columns).select_from(pid)
    query = query.join(record, record.id == pid.object_uuid)
    return query.where(pid.pid_type == "recid", pid.pid_value.in_(list(record_ids)))


def parents_of(record_ids: Iterable[str]) -> dict[str, UUID]:
    """Give the parent's UUID for each of the PIDs that is a published record's."""
    rows = db.session.execute(select_by_pid(record_ids, RDMRecordMetadata.parent_id))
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


class Buckets(NamedTuple):
    """The ids of the buckets that hold a published record's files and its media files."""

    files: str | None = None
    media: str | None = None


def buckets_of(record_ids: Iterable[str]) -> dict[str, Buckets]:
    columns = RDMRecordMetadata.bucket_id, RDMRecordMetadata.media_bucket_id
    rows = db.session.execute(select_by_pid(record_ids, *columns))
    return {id_: Buckets(*(b and str(b) for b in own)) for id_, *own in rows}


def uploaded_at(file_id: str) -> datetime | None:
    try:
        own = FileInstance.id == UUID(file_id)
    except ValueError:
        return None
    moment = db.session.scalar(select(FileInstance.created).where(own))
    return moment and as_moment(moment)


def drafted_at(record_id: str, file_id: str) -> datetime | None:
    """Give the first moment at which a draft's file can have been downloaded.

    That is its upload or, for a file that is gone, the beginning of the draft.
    """
    pid = PersistentIdentifier
    began = select(pid.created).where(
        pid.pid_type == "recid", pid.pid_value == record_id
    )
    moments = filter(None, (db.session.scalar(began), uploaded_at(file_id)))
    return max(map(as_moment, moments), default=None)

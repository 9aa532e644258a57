"""Records as a report describes them, read from the database as they are now."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

from invenio_db import db
from invenio_pidstore.models import PersistentIdentifier
from invenio_rdm_records.records.models import RDMParentMetadata, RDMRecordMetadata
from invenio_rdm_records.records.systemfields.deletion_status import (
    RecordDeletionStatusEnum,
)
from sqlalchemy import select

from ..records.database import first_day_of
from ..records.identifiers import doi_of, orcid, orcids_of
from ..utils import Json

_METADATA = (
    "title",
    "publisher",
    "publication_date",
    "resource_type",
    "version",
    "creators",
)


class Author(NamedTuple):
    name: str
    orcid: str | None


@dataclass(frozen=True)
class Item:
    """A version or a whole work. One that must not be named holds no text to name it by."""

    id: str = ""
    doi: str | None = None
    title: str = ""
    publisher: str = ""
    published: date | None = None
    version: str = ""
    authors: tuple[Author, ...] = ()
    resource_type: str | None = None
    journal: str = ""
    issn: str = ""
    book: str = ""
    isbn: str = ""
    meeting: str = ""
    is_open: bool = False

    @property
    def is_named(self) -> bool:
        return bool(self.id)

    @property
    def yop(self) -> str:
        """COUNTER writes an unknown year as 0001."""
        return f"{self.published.year if self.published else 1:04}"


class Items(NamedTuple):
    #: By the record's id, and by the parent's.
    versions: dict[str, Item]
    concepts: dict[str, Item]


def load_items(parent_ids: Collection[str]) -> Items:
    """A work is described by the latest of its versions that may be named."""
    pid, parent, record = PersistentIdentifier, RDMParentMetadata, RDMRecordMetadata
    rows = db.session.execute(
        select(
            pid.pid_value.label("parent_id"),
            parent.json["pids"].label("parent_pids"),
            record.deletion_status,
            *(record.json[name].label(name) for name in ("id", "pids", "access")),
            *(record.json["metadata"][name].label(name) for name in _METADATA),
            record.json["custom_fields"]["journal:journal"].label("journal"),
            record.json["custom_fields"]["imprint:imprint"].label("imprint"),
            record.json["custom_fields"]["meeting:meeting"].label("meeting"),
        )
        .select_from(pid)
        .join(parent, parent.id == pid.object_uuid)
        .join(record, record.parent_id == parent.id)
        .where(pid.pid_type == "recid", pid.pid_value.in_(list(parent_ids)))
        .where(~record.is_deleted)
        .order_by(record.index)
    )
    found = Items({}, {})
    for row in rows:
        found.versions[row.id] = item = _item(row)
        if item.is_named:
            doi = doi_of({"pids": row.parent_pids})
            found.concepts[row.parent_id] = replace(
                item, id=row.parent_id, doi=doi, version=""
            )
    return found


def _item(row: Any) -> Item:
    access, journal = row.access or {}, row.journal or {}
    imprint, meeting = row.imprint or {}, row.meeting or {}
    if access.get("record") != "public":
        return Item()
    resource_type = (row.resource_type or {}).get("id")
    if row.deletion_status != RecordDeletionStatusEnum.PUBLISHED:
        return Item(resource_type=resource_type)
    people = (each.get("person_or_org") or {} for each in row.creators or ())
    return Item(
        id=row.id,
        doi=doi_of({"pids": row.pids}),
        title=row.title or "",
        publisher=row.publisher or "",
        published=first_day_of(row.publication_date),
        version=row.version or "",
        authors=tuple(author for author in map(_author, people) if author.name),
        resource_type=resource_type,
        journal=journal.get("title") or "",
        issn=journal.get("issn") or "",
        book=imprint.get("title") or "",
        isbn=imprint.get("isbn") or "",
        meeting=meeting.get("title") or meeting.get("acronym") or "",
        is_open=access.get("files") == "public",
    )


def _author(person: Json) -> Author:
    parts = (person.get("family_name"), person.get("given_name"))
    orcids = (orcid(str(text)) for text in orcids_of(person))
    name = person.get("name") or ", ".join(filter(None, parts))
    return Author(name, next(orcids, None))

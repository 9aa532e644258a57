"""What a row says of a record or a work, as the database has it now."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from flask import current_app
from invenio_db import db
from invenio_pidstore.models import PersistentIdentifier
from invenio_rdm_records.records.models import RDMParentMetadata, RDMRecordMetadata
from invenio_rdm_records.records.systemfields.deletion_status import (
    RecordDeletionStatusEnum,
)
from sqlalchemy import select

from ...utils import Json, batches
from .named_records import versions_of
from .viewer import Viewer

#: What the rows have after their ``id``, ``label`` and ``pid``, by the name of the grouping.
DETAILS = {
    "pid": ("creators", "year", "doi", "url", "version"),
    "parent": ("creators", "year", "doi", "url", "versions"),
    "file": ("version",),
}


class _Version(NamedTuple):
    id: str
    uuid: Any
    number: int | None
    title: str | None
    name: str | None
    published: str | None
    creators: list[Json] | None
    doi: str | None
    work: str
    work_doi: str | None
    is_published: bool

    def row(self) -> Json:
        people = (creator.get("person_or_org", {}) for creator in self.creators or ())
        year = (self.published or "")[:4]
        return {
            "label": self.title or self.id,
            "pid": self.doi or self.id,
            "creators": [person["name"] for person in people if person.get("name")],
            "year": int(year) if year.isdecimal() else None,
            "doi": self.doi,
            "url": f"{current_app.config['SITE_UI_URL'].rstrip('/')}/records/{self.id}",
        }


def _versions(record_ids: Collection[str]) -> Iterator[_Version]:
    pid, record, parent = PersistentIdentifier, RDMRecordMetadata, RDMParentMetadata
    metadata, doi = record.json["metadata"], ("pids", "doi", "identifier")
    query = (
        select(
            pid.pid_value,
            record.id,
            record.index,
            *(
                metadata[key].as_string()
                for key in ("title", "version", "publication_date")
            ),
            metadata["creators"],
            record.json[doi].as_string(),
            parent.json["id"].as_string(),
            parent.json[doi].as_string(),
            record.deletion_status == RecordDeletionStatusEnum.PUBLISHED,
        )
        .join(record, record.id == pid.object_uuid)
        .join(parent, parent.id == record.parent_id)
        .where(pid.pid_type == "recid")
    )
    for some in batches(record_ids, 10_000):
        rows = db.session.execute(query.where(pid.pid_value.in_(some))).all()
        yield from map(_Version._make, rows)


def _bare(ids: Sequence[str], by: str) -> dict[str, Json]:
    """Old events may name a record that the database has never had."""
    nothing: Json = dict.fromkeys(DETAILS[by]) | {"creators": []}
    return {id_: {"label": id_, "pid": id_, **nothing} for id_ in ids}


def records(ids: Sequence[str]) -> dict[str, Json]:
    """A version is called as on its landing page: by its own name, or else "v2"."""
    return _bare(ids, "pid") | {
        own.id: own.row() | {"version": own.name or f"v{own.number or 1}"}
        for own in _versions(set(ids))
    }


def works(ids: Sequence[str], viewer: Viewer) -> dict[str, Json]:
    """A work is described by its latest version that the reader may see."""
    found, record_ids = _bare(ids, "parent"), versions_of(ids)
    viewer.check(record_ids)
    # A superuser sees deleted versions too.
    for own in sorted(
        _versions(record_ids), key=lambda v: (v.is_published, v.number or 0)
    ):
        if own.work in found and viewer.sees(own.id, own.uuid):
            found[own.work] = own.row() | {
                "pid": own.work_doi or own.work,
                "doi": own.work_doi or own.doi,
                "versions": (found[own.work]["versions"] or 0) + 1,
            }
    return found

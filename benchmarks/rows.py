"""Writes the workload's records as rows; publishing each would take hours."""

import uuid
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime

from invenio_db import db
from sqlalchemy import select, text

from . import workload as w

_LONG_AGO = datetime(2010, 1, 1, tzinfo=UTC)


class Rows:
    """Collects rows by table, and inserts them in the order of their foreign keys."""

    def __init__(self) -> None:
        self._rows: dict[str, list[dict]] = defaultdict(list)
        self._versions: Counter[str] = Counter()

    def add(self, table: str, created: datetime = _LONG_AGO, **row: object) -> None:
        common = {"created": created, "updated": created, "version_id": 1}
        columns = db.metadata.tables[table].columns
        self._rows[table].append(
            {k: v for k, v in common.items() if k in columns} | row
        )

    def commit(self) -> None:
        for table in db.metadata.sorted_tables:
            if rows := self._rows.pop(table.name, None):
                db.session.execute(table.insert(), rows)
        db.session.commit()
        db.session.execute(text("ANALYZE"))
        db.session.commit()

    def _pid(self, kind: str, value: str, target: uuid.UUID) -> dict:
        self.add(
            "pidstore_pid",
            pid_type=kind,
            pid_value=value,
            status="R",
            object_type="rec",
            object_uuid=target,
        )
        return {"id": value, "pid": {"pk": 0, "status": "R", "pid_type": kind}}

    def _bucket(self, id_: uuid.UUID, created: datetime = _LONG_AGO) -> uuid.UUID:
        self.add(
            "files_bucket",
            created,
            id=id_,
            default_location=1,
            default_storage_class="L",
        )
        return id_

    def vocabularies(self, subjects: Iterable[str]) -> None:
        for name, kind, ids in (
            ("resourcetypes", "rsrct", w.RESOURCE_TYPES),
            ("languages", "lng", w.LANGUAGES),
            ("licenses", "lic", w.LICENCES),
        ):
            self.add("vocabularies_types", id=name, pid_type=kind)
            for id_ in ids:
                row = uuid.uuid4()
                data = self._pid(kind, id_, row) | {
                    "type": {"id": name, "pid_type": kind},
                    "title": {"en": id_.title()},
                    "props": {"type": id_, "subtype": ""},
                    "tags": ["depositable"],
                }
                self.add("vocabularies_metadata", id=row, json=data)
        for id_ in subjects:
            row = uuid.uuid4()
            data = self._pid("sub", id_, row) | {
                "subject": id_.title(),
                "scheme": "Example",
            }
            self.add("subject_metadata", id=row, json=data)
        for table, ids in (
            ("affiliation_metadata", w.AFFILIATIONS),
            ("funder_metadata", w.FUNDERS),
        ):
            for id_ in ids:
                self.add(table, id=uuid.uuid4(), pid=id_, json={"name": id_.title()})

    def communities(self, ids: Iterable[str]) -> None:
        for number, id_ in enumerate(ids):
            self.add(
                "communities_metadata",
                id=id_,
                slug=f"community-{number}",
                bucket_id=self._bucket(uuid.uuid4()),
                json={
                    "access": {"visibility": "public"},
                    "metadata": {"title": f"Community {number}"},
                },
            )

    def record(self, record: w.Record) -> None:
        work, created = record.work, record.created
        self._versions[work.id] += 1
        if self._versions[work.id] == 1:
            data = self._pid("recid", work.id, work.uuid) | {
                "access": {"owned_by": {"user": work.owner}},
                "communities": {"ids": work.communities},
            }
            self.add("rdm_parents_metadata", created, id=work.uuid, json=data)
            for id_ in work.communities:
                self.add("rdm_parents_community", community_id=id_, record_id=work.uuid)
        self.add(
            "rdm_records_metadata",
            created,
            id=record.uuid,
            parent_id=work.uuid,
            index=self._versions[work.id],
            bucket_id=self._bucket(record.bucket, created),
            json=self._pid("recid", record.id, record.uuid) | _metadata(record),
        )
        for file in record.files:
            version = uuid.uuid4()
            self.add("files_files", created, id=file.id, size=file.size)
            self.add(
                "files_object",
                created,
                version_id=version,
                key=file.key,
                bucket_id=record.bucket,
                file_id=file.id,
            )
            self.add(
                "rdm_records_files",
                created,
                id=uuid.uuid4(),
                json={},
                key=file.key,
                record_id=record.uuid,
                object_version_id=version,
            )


def update(record: w.Record, moment: datetime) -> None:
    """Store an edit of a record, as InvenioRDM would."""
    _update("rdm_records_metadata", record.uuid, _metadata(record), moment)


def update_communities(work: w.Work, moment: datetime) -> None:
    """Store that a work has left some of its communities."""
    links = db.metadata.tables["rdm_parents_community"]
    gone = (links.c.record_id == work.uuid) & links.c.community_id.not_in(
        work.communities
    )
    db.session.execute(links.delete().where(gone))
    _update(
        "rdm_parents_metadata",
        work.uuid,
        {"communities": {"ids": work.communities}},
        moment,
    )


def _update(name: str, id_: uuid.UUID, fields: dict, moment: datetime) -> None:
    table = db.metadata.tables[name]
    data = db.session.scalar(select(table.c.json).where(table.c.id == id_)) | fields
    changes = {"json": data, "updated": moment, "version_id": table.c.version_id + 1}
    db.session.execute(table.update().where(table.c.id == id_).values(changes))
    db.session.commit()


def _metadata(record: w.Record) -> dict:
    values = record.values

    def ids(name: str) -> list[dict]:
        return [{"id": id_} for id_ in values[name]]

    creators = [
        {"person_or_org": {"type": "organizational", "name": name}, "affiliations": []}
        for name in values["creators"]
    ]
    for number, affiliation in enumerate(ids("affiliations")):
        creators[number % len(creators)]["affiliations"].append(affiliation)
    journal = values["journal_title"]
    return {
        "access": {"record": "public", "files": "public"},
        "files": {"enabled": bool(record.files)},
        "custom_fields": {"journal:journal": {"title": journal}} if journal else {},
        "metadata": {
            "title": f"Record {record.id}",
            "description": "An abstract of ordinary length. " * 30,
            "publication_date": record.published.isoformat(),
            "resource_type": {"id": values["resource_type"]},
            "publisher": values["publisher"],
            "creators": creators,
            "funding": [{"funder": funder} for funder in ids("funders")],
            **{name: ids(name) for name in ("rights", "languages", "subjects")},
        },
    }

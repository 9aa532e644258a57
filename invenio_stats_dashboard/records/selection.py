"""Which records and parents to look at."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any
from uuid import UUID

from invenio_db import db
from invenio_files_rest.models import Bucket
from invenio_rdm_records.records.models import (
    RDMFileRecordMetadata,
    RDMParentCommunity,
    RDMParentMetadata,
    RDMRecordMetadata,
)
from sqlalchemy import ColumnElement, Select, func, select

from ..catalog.series import GLOBAL
from ..utils import DAY, batches, midnight
from .database import as_stored, parents_of
from .sync import BATCH

_Record = RDMRecordMetadata
_PAGE = 10_000


@dataclass(frozen=True)
class Selection:
    """Published records, deleted ones too; every criterion that is given must hold."""

    scopes: Sequence[str] | None = None
    record_ids: Sequence[str] | None = None
    created_from: date | None = None
    created_until: date | None = None
    #: The record, its parent or its files changed at or after this moment.
    changed_since: datetime | None = None

    def records(self, *columns: Any) -> Select[Any]:
        return select(*columns).where(~_Record.is_deleted, *self._conditions())

    def _conditions(self) -> Iterator[ColumnElement[bool]]:
        if self.scopes and GLOBAL not in self.scopes:
            link = RDMParentCommunity
            members = select(link.record_id).where(link.community_id.in_(self.scopes))
            yield _Record.parent_id.in_(members)
        if self.record_ids:
            yield _Record.parent_id.in_(parents_of(self.record_ids).values())
            yield _Record.json["id"].as_string().in_(self.record_ids)
        if self.created_from:
            yield _Record.created >= as_stored(midnight(self.created_from))
        if self.created_until and self.created_until < date.max:
            yield _Record.created < as_stored(midnight(self.created_until + DAY))
        if self.changed_since:
            since = as_stored(self.changed_since)
            parent, file = RDMParentMetadata, RDMFileRecordMetadata
            parents = select(parent.id).where(parent.updated >= since)
            buckets = select(Bucket.id).where(Bucket.updated >= since)
            yield (
                (_Record.updated >= since)
                | _Record.parent_id.in_(parents)
                | _Record.id.in_(select(file.record_id).where(file.updated >= since))
                | _Record.bucket_id.in_(buckets)
            )

    def count_records(self) -> int:
        return int(db.session.scalar(self.records(func.count(_Record.id))))

    def count_parents(self) -> int:
        return int(
            db.session.scalar(self.records(func.count(_Record.parent_id.distinct())))
        )

    def parents(self, after: UUID | None = None) -> Iterator[dict[UUID, list[UUID]]]:
        """Yield the records' parents in order of their UUIDs, each with all its versions.

        No index leads from a parent to its records, so one scan serves many batches.
        """
        query = self.records(_Record.parent_id).distinct().order_by(_Record.parent_id)
        while True:
            rest = query.where(_Record.parent_id > after) if after else query
            if not (parents := list(db.session.scalars(rest.limit(_PAGE)))):
                return
            versions: dict[UUID, list[UUID]] = {parent: [] for parent in parents}
            own = select(_Record.parent_id, _Record.id).where(
                _Record.parent_id.in_(parents)
            )
            for parent, record in db.session.execute(own):
                versions[parent].append(record)
            yield from map(dict, batches(versions.items(), BATCH))
            if len(parents) < _PAGE:
                return
            after = parents[-1]

"""Reads the vocabularies that the breakdowns draw on, from the database."""

from collections.abc import Collection, Iterator
from datetime import datetime
from typing import Any, NamedTuple

from invenio_db import db
from invenio_rdm_records.records.api import RDMRecord
from invenio_vocabularies.contrib.affiliations.models import AffiliationsMetadata
from invenio_vocabularies.contrib.funders.models import FundersMetadata
from sqlalchemy import Select, select

from ..catalog.breakdowns import Breakdown, Label, Value
from ..settings import breakdowns
from ..utils import DAY, Json, now, spelling
from .database import as_stored
from .description import describe

#: In these, a typed name stands for the one entry that has it.
_NAMED = (AffiliationsMetadata, FundersMetadata)


class Entry(NamedTuple):
    id: str
    name: str


class Vocabulary(NamedTuple):
    """A vocabulary whose entries are a breakdown's values."""

    breakdown: Breakdown
    #: Where a record has the entry, and where the database does.
    path: str
    model: Any
    type_id: str | None

    @property
    def is_named(self) -> bool:
        return self.model in _NAMED

    def _id(self) -> Any:
        return getattr(self.model, "pid", None) or self.model.json["id"].as_string()

    def _select(self, *columns: Any) -> Select[Any]:
        query = select(self._id(), *columns)
        type_id = self.model.json["type"]["id"].as_string()
        return query.where(type_id == self.type_id) if self.type_id else query

    def names(self, since: datetime | None = None) -> Iterator[Entry]:
        """Yield every entry, or those changed since a moment. Not all have a name."""
        query = self._select(self.model.json["name"].as_string())
        if since:
            # An entry that is dated ahead waits for its day, or every run would take it.
            span = map(as_stored, (since, now() + DAY))
            query = query.where(self.model.updated.between(*span))
        rows = db.session.execute(query).all()
        return (Entry(id_, name or "") for id_, name in rows if id_)

    def labels(self, ids: Collection[str]) -> dict[Value, Label]:
        """Describe a record that has just these entries."""
        rows = db.session.execute(
            self._select(self.model.json).where(self._id().in_(ids))
        )
        node: Any = [{**entry, "id": id_} for id_, entry in rows if entry]
        for key in reversed(self.path.split(".")):
            node = {key: node}
        return describe(node, [self.breakdown]).labels


def vocabularies() -> Iterator[Vocabulary]:
    relations = RDMRecord({}).relations
    for relation in (getattr(relations, name) for name in relations):
        if not (ids := getattr(relation, "pid_field", None)):
            continue
        inner = getattr(relation, "relation_field", None)
        path = f"{relation.key}.{inner}" if inner else relation.key
        fields = {
            path,
            *(f"{path}.{key}" for key in ("id", "name", "title", "subject")),
        }
        for breakdown in breakdowns():
            if fields.intersection(breakdown.fields):
                type_id = getattr(ids, "_type_id", None)
                yield Vocabulary(breakdown, path, ids.record_cls.model_cls, type_id)


class EntriesByName:
    """Finds the one entry of a name. It reads a whole vocabulary when first asked about it."""

    def __init__(self) -> None:
        self._sources: dict[str, Vocabulary] | None = None
        self._entries: dict[Any, Json] = {}

    def __call__(self, text: Value) -> Entry | None:
        if self._sources is None:
            self._sources = {v.breakdown.name: v for v in vocabularies() if v.is_named}
        if not (source := self._sources.get(text[0])):
            return None
        if source.model not in self._entries:
            by_name = self._entries[source.model] = {}
            for entry in source.names():
                name = spelling(entry.name)
                by_name[name] = None if name in by_name else entry
        return self._entries[source.model].get(spelling(text[1]))

"""Gives a stored record what ``description.describe`` needs: vocabularies, status, files."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import orjson
from invenio_rdm_records.records.api import RDMRecord
from invenio_rdm_records.records.systemfields.access.field.record import RecordAccess

from ..catalog.breakdowns import Breakdown, Label, Value
from ..config.statistics import COMMUNITY_STATS_SUBCOUNT_CONFIGS
from ..settings import breakdowns
from ..utils import Json
from .criteria import criteria_of, has_ror
from .database import File
from .description import Description, describe
from .vocabularies import EntriesByName

#: Labels remembered at a time, and the vocabularies' whole entries, which are far larger.
_MEMORY, _ENTRIES = 100_000, 8000


class Describer:
    """Describes records, and turns to the vocabularies only for what it has not met."""

    def __init__(self, with_labels: bool = True, for_usage: bool = False) -> None:
        """Without labels, vocabularies are read only for a site's own breakdowns.

        ``for_usage`` gives just the ids that an event takes.
        """
        self._breakdowns = [b for b in breakdowns() if b.in_usage or not for_usage]
        described = [b for b in self._breakdowns if b.in_records]
        self._paths = {f for b in described for f in b.fields} - _NEEDS_NO_LOOKUP
        #: Whether a record's values, labels apart, may take a query.
        self.looks_values_up = bool(self._paths)
        if with_labels:
            self._paths |= {
                f for b in described for f in (*b.fields, *b.display_fields)
            }
        self._vocabularies: Json = {}
        self._labels: dict[Value, Label] = {}
        self._ids_only = for_usage
        self._has_ror = lru_cache(_MEMORY)(has_ror)
        #: For ``texts.settle``. It is kept here, since it should live as long as a pass.
        self.entry_named = EntriesByName()

    def __call__(self, record: Mapping[str, Any], files: Sequence[File]) -> Description:
        if not self.looks_values_up:
            plain = self._describe(dict(record), files)
            if not self._paths:
                return plain
            if all(value in self._labels for value in plain.labels):
                return replace(plain, labels={v: self._labels[v] for v in plain.labels})
        if len(self._labels) > _MEMORY:
            self._labels = {}
        if sum(map(len, self._vocabularies.values())) > _ENTRIES:
            self._vocabularies = {}
        found = self._describe(self._dereferenced(record), files)
        self._labels |= found.labels
        return found

    def _describe(self, data: Json, files: Sequence[File]) -> Description:
        access = data.get("access") or {}
        has_files = (data.get("files") or {}).get("enabled", True)
        status = RecordAccess.from_dict(access, has_files=has_files).status.value
        data["access"] = {**access, "status": status}
        data["files"] = {"entries": [{"ext": f.type, "size": f.size} for f in files]}
        found = describe(data, self._breakdowns, self._ids_only)
        if not self._ids_only:
            is_open = status == "open" and bool(files)
            for name, is_met in criteria_of(data, is_open, self._has_ror).items():
                (found.has if is_met else found.lacks).append(name)
        return found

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

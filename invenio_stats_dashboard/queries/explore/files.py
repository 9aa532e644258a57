"""The files that published records hold now. No other file's name is ever shown."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from invenio_db import db
from invenio_pidstore.models import PersistentIdentifier
from invenio_rdm_records.records.models import RDMFileRecordMetadata, RDMRecordMetadata
from invenio_rdm_records.records.systemfields.deletion_status import (
    RecordDeletionStatusEnum,
)
from sqlalchemy import func, select

from ...opensearch.dsl import any_of, either, where
from ...utils import Json, batches

_Pid, _Record, _File = PersistentIdentifier, RDMRecordMetadata, RDMFileRecordMetadata


def _files(condition: Any) -> list[tuple[str, str]]:
    query = (
        select(_Pid.pid_value, _File.key)
        .join(_Record, _Record.id == _Pid.object_uuid)
        .join(_File, _File.record_id == _Record.id)
        .where(_Pid.pid_type == "recid", ~_File.is_deleted, condition)
        .where(_Record.deletion_status == RecordDeletionStatusEnum.PUBLISHED)
    )
    return list(db.session.execute(query).tuples())


def of_records(record_ids: Collection[str]) -> Iterator[tuple[str, str]]:
    """Yield each file's record and name."""
    for some in batches(record_ids, 10_000):
        yield from _files(_Pid.pid_value.in_(some))


def named(typed: list[str]) -> set[tuple[str, str]]:
    """Find the files given as ``<record id>/<name>``, or by name in any case."""
    # An id from a row means just that file, even beside one in another case.
    pairs = {(r.lower(), key) for r, _, key in (t.partition("/") for t in typed) if key}
    found = pairs.intersection(of_records({record for record, _ in pairs}))
    found.update(_files(func.lower(_File.key).in_([func.lower(t) for t in typed])))
    return found


def clause(found: set[tuple[str, str]]) -> Json:
    """Match the downloads of these files."""
    by_name = defaultdict(set)
    for record, key in found:
        by_name[key].add(record)
    return either(
        *(
            where({"term": {"file_key": key}}, any_of("recid", records))
            for key, records in sorted(by_name.items())
        )
    )

"""Finds records by their ids and DOIs."""

from collections.abc import Collection
from typing import Any, NamedTuple

from invenio_db import db
from invenio_pidstore.models import PersistentIdentifier, PIDStatus
from invenio_rdm_records.records.models import RDMRecordMetadata
from sqlalchemy import func, or_, select

from ...opensearch.client import groups
from ...opensearch.dsl import any_of, by_field, where
from ...records import membership_log
from ...records.identifiers import canonical
from ...settings import own_hosts
from ...utils import batches


class Found(NamedTuple):
    id: str
    uuid: Any
    parent_uuid: Any
    is_named_by_parent: bool = False


def _objects(names: Collection[str]) -> dict[str, Any]:
    """Give the UUID of the record or parent behind each of these lower-case names."""
    pid = PersistentIdentifier
    query = select(func.lower(pid.pid_value), pid.object_uuid)
    spelled = {*names, *(name.upper() for name in names)}
    exact = query.where(pid.pid_type.in_(["recid", "doi"]), pid.pid_value.in_(spelled))
    found = dict(db.session.execute(exact).tuples().all())
    # A DOI in mixed case cannot be found through the table's index.
    if dois := [name for name in names if name not in found and name.startswith("10.")]:
        mixed = query.where(pid.pid_type == "doi", func.lower(pid.pid_value).in_(dois))
        found.update(db.session.execute(mixed).tuples().all())
    return found


def _versions(uuids: Collection[Any]) -> list[Found]:
    model = RDMRecordMetadata
    query = select(model.json["id"].as_string(), model.id, model.parent_id).where(
        or_(model.id.in_(uuids), model.parent_id.in_(uuids)), ~model.is_deleted
    )
    return [Found(*row) for row in db.session.execute(query)]


def records_named(typed: Collection[str]) -> dict[str, list[Found]]:
    """Give each text's published record, or a parent's versions, whoever asks."""
    hosts = own_hosts()
    names = {text: canonical(text, hosts) for text in typed}
    objects = _objects(set(names.values()))
    versions: dict[Any, list[Found]] = {}
    for found in _versions([uuid for uuid in objects.values() if uuid]):
        versions[found.uuid] = [found]
        as_version = found._replace(is_named_by_parent=True)
        versions.setdefault(found.parent_uuid, []).append(as_version)
    return {text: versions.get(objects.get(name), []) for text, name in names.items()}


def whole_works(named: Collection[Found]) -> list[Found]:
    versions = _versions({found.parent_uuid for found in named})
    return [found._replace(is_named_by_parent=True) for found in versions]


def published_among(ids: Collection[str]) -> set[str]:
    """Pick the ids of records and works that are no drafts, and were none when discarded."""
    pid, found = PersistentIdentifier, set[str]()
    query = select(pid.pid_value).where(
        pid.pid_type == "recid", pid.status.not_in([PIDStatus.NEW, PIDStatus.RESERVED])
    )
    for some in batches(ids, 10_000):
        found.update(db.session.scalars(query.where(pid.pid_value.in_(some))))
    return found


def versions_of(work_ids: Collection[str]) -> set[str]:
    """Name some works' records. The database has no index for that, so the log comes first."""
    query = where(membership_log.IS_GLOBAL, any_of("parent_id", work_ids))
    sources = by_field("parent_id"), by_field("record_id")
    pairs = [keys for keys, _ in groups(membership_log.alias(), query, *sources)]
    found = {record for _, record in pairs}
    if unlogged := set(work_ids).difference(work for work, _ in pairs):
        found.update(v.id for own in records_named(unlogged).values() for v in own)
    return found

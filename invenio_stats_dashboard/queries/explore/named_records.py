"""Finds records by their ids and DOIs, or by a search."""

from collections.abc import Collection
from itertools import islice
from typing import Any, NamedTuple

from invenio_db import db
from invenio_pidstore.models import PersistentIdentifier
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_rdm_records.records.models import RDMRecordMetadata
from opensearchpy import TransportError
from sqlalchemy import func, or_, select

from ...errors import InvalidInputError
from ...opensearch.dsl import either, where
from ...records.identifiers import canonical
from ...settings import explore_limit, own_hosts
from .grouping import values_of
from .viewer import Viewer, records_index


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
    return _versions({found.parent_uuid for found in named})


def records_matching(viewer: Viewer, searches: list[str]) -> set[str]:
    """Search every version as InvenioRDM would for this reader."""
    most = explore_limit("query_matches")
    try:
        parser = records.config.search.query_parser_cls
        parsed = [parser(viewer.identity).parse(text).to_dict() for text in searches]
    except RecursionError:
        raise InvalidInputError("q: is nested too deeply. Make it simpler.") from None
    query = where(viewer.permitted(), either(*parsed))
    try:
        found = set(islice(values_of(records_index(), query, "id"), most + 1))
    except TransportError as error:
        is_malformed = error.status_code == 400 or "query_shard_exception" in str(
            error.info
        )
        if not is_malformed:
            raise
        raise InvalidInputError(
            "q: the search cannot be run. Check its syntax, and that its values suit "
            "their fields."
        ) from error
    if len(found) > most:
        raise InvalidInputError(
            f"q: matches more than {most:,} records. Narrow it, or filter by "
            "community_id or a breakdown such as resource_types."
        )
    return found

"""What one reader may see now. The database decides, since the indices lag behind it."""

from collections.abc import Collection
from functools import cached_property
from typing import Any, NamedTuple

from invenio_access.permissions import Permission, superuser_access, system_process
from invenio_communities.proxies import current_communities
from invenio_db import db
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_rdm_records.records.models import RDMParentMetadata, RDMRecordMetadata
from invenio_rdm_records.records.systemfields.deletion_status import (
    RecordDeletionStatusEnum,
)
from invenio_records_permissions.api import permission_filter
from invenio_records_resources.services.errors import PermissionDeniedError
from sqlalchemy import func, or_, select

from ...communities.scopes import find_community, is_allowed, once_per_request
from ...errors import InvalidInputError
from ...opensearch.client import fetch_all
from ...opensearch.dsl import where
from ...runtime.cache import cached
from ...search_indices.names import prefixed
from ...utils import Json

#: InvenioRDM's action for each part of a record that can be restricted.
_ACTIONS = {"record": "read", "files": "read_files"}


class _Guarded(NamedTuple):
    """The ids of the records that not everyone may see, or not whole."""

    deleted: set[str]
    record: set[str]
    files: set[str]


def _guarded() -> _Guarded:
    model = RDMRecordMetadata
    # Every change to a record raises its version, and so this key.
    changes = select(func.count(), func.sum(model.version_id), func.max(model.updated))
    key = ["guarded", [str(part) for part in db.session.execute(changes).one()]]

    def read() -> list[list[str]]:
        tests = [
            model.deletion_status != RecordDeletionStatusEnum.PUBLISHED,
            *(model.json["access"][part].as_string() != "public" for part in _ACTIONS),
        ]
        query = select(model.json["id"].as_string(), *tests).where(or_(*tests))
        rows = db.session.execute(query).all()
        return [[row[0] for row in rows if row[0] and row[n]] for n in (1, 2, 3)]

    return _Guarded(*map(set, cached(key, read)))


def records_index() -> str:
    return prefixed(records.record_cls.index.search_alias)


class Viewer:
    """One identity's permissions, worked out once for all the questions of a request."""

    def __init__(self, identity: Any) -> None:
        self.identity = identity

    @cached_property
    def sees_everything(self) -> bool:
        return system_process in self.identity.provides or bool(
            Permission(superuser_access).allows(self.identity)
        )

    @cached_property
    def _guarded(self) -> _Guarded:
        return _Guarded(set(), set(), set()) if self.sees_everything else _guarded()

    @cached_property
    def hidden_records(self) -> set[str]:
        return self._guarded.deleted | self._denied("record", self._guarded.record)

    @cached_property
    def hidden_files(self) -> set[str]:
        """The records whose files must not be named."""
        return self.hidden_records | self._denied("files", self._guarded.files)

    def permitted(self, part: str = "record") -> Json:
        """Give InvenioRDM's filter for the records that a search may show this reader."""
        policy = records.permission_policy(_ACTIONS[part], identity=self.identity)
        return dict(permission_filter(policy).to_dict())

    def _denied(self, part: str, restricted: set[str]) -> set[str]:
        """Let the index name the exceptions, unless their parent has changed since."""
        if not restricted:
            return set()
        query = where(self.permitted(part), {"term": {f"access.{part}": "restricted"}})
        source = ["id", "uuid", "parent.version_id"]
        granted = {
            hit["_source"]["uuid"]: hit["_source"]
            for hit in fetch_all(records_index(), query, _source=source)
        }
        model, parent = RDMRecordMetadata, RDMParentMetadata
        versions = select(model.id, parent.version_id).join(
            parent, parent.id == model.parent_id
        )
        rows = (
            db.session.execute(versions.where(model.id.in_(granted))) if granted else ()
        )
        return restricted - {
            granted[str(uuid)]["id"]
            for uuid, version in rows
            if granted[str(uuid)]["parent"].get("version_id") == version
            or self._may_read(uuid, part)
        }

    def sees(self, record_id: str, record_uuid: Any) -> bool:
        """Ask about a single record, without the index."""
        return record_id not in self._guarded.deleted and (
            record_id not in self._guarded.record
            or self._may_read(record_uuid, "record")
        )

    def _may_read(self, record_uuid: Any, part: str) -> bool:
        record = records.record_cls.get_record(record_uuid)
        action = _ACTIONS[part]
        return bool(records.check_permission(self.identity, action, record=record))

    def communities(self, uuids: Collection[str]) -> dict[str, Any]:
        """Pick the communities whose statistics may be read, by UUID."""
        cls = current_communities.service.record_cls
        return {
            str(community.id): community
            for community in (cls.get_records(list(uuids)) if uuids else ())
            if not community.deletion_status.is_deleted
            and is_allowed(self.identity, "read_community", record=community)
        }

    @cached_property
    def sees_all_users(self) -> bool:
        return is_allowed(self.identity, "read_users")

    @property
    def user_id(self) -> str | None:
        ids = [need.value for need in self.identity.provides if need.method == "id"]
        return str(ids[0]) if ids else None

    def users(self, name: str, typed: list[str] | None, scope: str) -> list[str]:
        """Resolve an ``owner`` or ``accessor`` filter; None asks about everybody."""
        ids = []
        for text in typed or ():
            if text.lower() != "me" and not (text.isascii() and text.isdigit()):
                raise InvalidInputError(f"{name}: give a user's number, or me.")
            ids.append(self.user_id if text.lower() == "me" else text.lstrip("0"))
        if None in ids and system_process in self.identity.provides:
            raise InvalidInputError(
                f"{name}: nobody is logged in; give a user's number."
            )
        is_own = bool(ids) and set(ids) == {self.user_id}
        if None in ids or not (
            is_own or self.sees_all_users or self._manages(name, scope)
        ):
            raise PermissionDeniedError(f"read_{name}")
        return [str(id_) for id_ in ids]

    def _manages(self, name: str, scope: str) -> bool:
        community = find_community(scope) if name == "owner" else None
        action = "read_community_owners"
        return community is not None and is_allowed(
            self.identity, action, record=community
        )


def viewer_of(identity: Any) -> Viewer:
    return once_per_request(("viewer", id(identity)), lambda: Viewer(identity))

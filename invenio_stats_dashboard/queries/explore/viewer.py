"""What one reader may see now.

The membership log says which records to hide. It may lag, so the database is asked about
each record that an answer names, or that a filter picks.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from itertools import chain
from typing import Any

from invenio_access.permissions import Permission, superuser_access, system_process
from invenio_communities.proxies import current_communities
from invenio_db import db
from invenio_pidstore.models import PersistentIdentifier
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_rdm_records.records.models import RDMParentMetadata, RDMRecordMetadata
from invenio_rdm_records.records.systemfields.deletion_status import (
    RecordDeletionStatusEnum,
)
from invenio_records_permissions.api import permission_filter
from invenio_records_resources.services.errors import PermissionDeniedError
from sqlalchemy import select

from ...communities.scopes import (
    find_community,
    is_allowed,
    may_read_community,
    once_per_request,
)
from ...errors import InvalidInputError
from ...opensearch.client import fetch_all
from ...opensearch.dsl import where
from ...records import membership_log
from ...runtime.cache import cached
from ...search_indices.names import prefixed
from ...utils import Json, batches
from .. import public_values

#: InvenioRDM's action for each part of a record that can be restricted.
_ACTIONS = {"record": "read", "files": "read_files"}


#: The ids of the records that are ``deleted``, and of those with each part restricted.
_Guarded = dict[str, set[str]]


def _guarded_in_the_log() -> _Guarded:
    def read() -> list[list[str]]:
        flags = ("is_deleted", "is_restricted")
        return [sorted(membership_log.records_with(flag, [True])) for flag in flags]

    deleted, restricted = map(set, cached(["guarded", public_values.stamp()], read))
    return {"deleted": deleted, "record": restricted, "files": set()}


def _states(record_ids: list[str]) -> Iterator[tuple[str, dict[str, bool]]]:
    pid, model = PersistentIdentifier, RDMRecordMetadata
    query = select(pid.pid_value, model.deletion_status, model.json["access"]).where(
        pid.pid_type == "recid",
        pid.pid_value.in_(record_ids),
        model.id == pid.object_uuid,
    )
    for id_, status, access in db.session.execute(query):
        parts = {p: (access or {}).get(p, "public") != "public" for p in _ACTIONS}
        yield id_, {"deleted": status != RecordDeletionStatusEnum.PUBLISHED, **parts}


def public_among(record_ids: list[str]) -> set[str]:
    """Ask the database alone."""
    return {
        id_ for id_, own in _states(record_ids) if not (own["deleted"] or own["record"])
    }


def records_index() -> str:
    return prefixed(records.record_cls.index.search_alias)


class Viewer:
    """One identity's permissions, worked out once for all the questions of a request."""

    def __init__(self, identity: Any) -> None:
        self.identity = identity
        self._checked: set[str] = set()
        self._granted: dict[str, set[str]] = {}

    @cached_property
    def sees_everything(self) -> bool:
        return system_process in self.identity.provides or bool(
            Permission(superuser_access).allows(self.identity)
        )

    @cached_property
    def _guarded(self) -> _Guarded:
        return defaultdict(set) if self.sees_everything else _guarded_in_the_log()

    def check(self, record_ids: Iterable[str]) -> bool:
        """Ask the database about records, and say whether that has changed what is hidden."""
        new = set() if self.sees_everything else set(record_ids) - self._checked
        self._checked |= new
        has_changed = False
        for id_, state in chain.from_iterable(map(_states, batches(new, 10_000))):
            for name, is_so in state.items():
                if is_so != (id_ in self._guarded[name]):
                    self._guarded[name] ^= {id_}
                    has_changed = True
        return has_changed

    @property
    def hidden_records(self) -> set[str]:
        return self._guarded["deleted"] | self._denied("record")

    @property
    def hidden_files(self) -> set[str]:
        """Those of the checked records whose files must not be named, and the hidden ones."""
        return self.hidden_records | self._denied("files")

    def permitted(self, part: str = "record") -> Json:
        """Give InvenioRDM's filter for the records that a search may show this reader."""
        policy = records.permission_policy(_ACTIONS[part], identity=self.identity)
        return dict(permission_filter(policy).to_dict())

    def _denied(self, part: str) -> set[str]:
        if self._guarded[part] and part not in self._granted:
            self._granted[part] = self._exceptions(part)
        return self._guarded[part].difference(self._granted.get(part, ()))

    def _exceptions(self, part: str) -> set[str]:
        """Let the index name what this reader may see, unless its parent has changed since."""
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
        return {
            granted[str(uuid)]["id"]
            for uuid, version in rows
            if granted[str(uuid)]["parent"].get("version_id") == version
            or self._may_read(uuid, part)
        }

    def sees(self, record_id: str, record_uuid: Any) -> bool:
        """Ask about a single record, without the index."""
        self.check([record_id])
        return record_id not in self._guarded["deleted"] and (
            record_id not in self._guarded["record"]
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
            and may_read_community(self.identity, community)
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

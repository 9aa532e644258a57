"""From a community as someone names it to a scope that they may read."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from flask import current_app, g, has_request_context, request
from flask_principal import AnonymousIdentity, Need
from invenio_access.permissions import any_user
from invenio_base.utils import obj_or_import_string
from invenio_communities.errors import CommunityDeletedError
from invenio_communities.proxies import current_communities
from invenio_pidstore.errors import PIDDeletedError, PIDDoesNotExistError
from invenio_records_resources.services.errors import PermissionDeniedError

from ..catalog.series import GLOBAL
from ..errors import InvalidInputError

#: What InvenioRDM raises for a community that is unknown, deleted or hidden.
REFUSALS = (
    PIDDoesNotExistError,
    PIDDeletedError,
    CommunityDeletedError,
    PermissionDeniedError,
)


T = TypeVar("T")
_GUEST = "community_stats_guest"

#: Where a request that only reads statistics keeps what it has looked up.
MEMO = "invenio_stats_dashboard.memo"


def once_per_request(key: Hashable, compute: Callable[[], T]) -> T:
    """Share a look-up between the queries of one ``POST /api/stats``."""
    memo = request.environ.get(MEMO, {}) if has_request_context() else {}
    if key not in memo:
        memo[key] = compute()
    return memo[key]


def anonymous_identity() -> AnonymousIdentity:
    identity = AnonymousIdentity()
    identity.provides.add(any_user)
    return identity


def guest_identity(scope: str) -> AnonymousIdentity:
    """An anonymous reader who may also read one community's statistics."""
    identity = anonymous_identity()
    identity.provides.add(Need(_GUEST, scope))
    return identity


def current_identity() -> Any:
    return g.get("identity") or anonymous_identity()


def is_allowed(identity: Any, action: str, **over: Any) -> bool:
    policy = obj_or_import_string(
        current_app.config["COMMUNITY_STATS_PERMISSION_POLICY"]
    )
    return bool(policy(action, **over).allows(identity))


def require(identity: Any, action: str, **over: Any) -> None:
    if not is_allowed(identity, action, **over):
        raise PermissionDeniedError(action)


def find_community(community_id: Any) -> Any:
    """Find a community by UUID or slug, whoever asks; give None for ``global``."""
    name = str(community_id).strip()
    if name.lower() == GLOBAL:
        return None
    if not name.isprintable():
        raise InvalidInputError("community_id must be a UUID, a slug or 'global'.")
    resolve = current_communities.service.record_cls.pid.resolve
    return once_per_request(("community", name.lower()), lambda: resolve(name.lower()))


def scope_of(community_id: Any) -> str:
    community = find_community(community_id)
    return GLOBAL if community is None else str(community.id)


def readable_scope(identity: Any, community_id: Any) -> str:
    """Give the scope, or raise what InvenioRDM would for that community."""
    community = find_community(community_id)
    if community is None:
        require(identity, "read_global")
        return GLOBAL
    if community.deletion_status.is_deleted:
        # This raises, with the tombstone that InvenioRDM's error pages need.
        current_communities.service.read(identity, community.id)
    if not may_read_community(identity, community):
        raise PermissionDeniedError("read_community")
    return str(community.id)


def may_read_community(identity: Any, community: Any) -> bool:
    is_guest = Need(_GUEST, str(community.id)) in identity.provides
    return is_guest or is_allowed(identity, "read_community", record=community)


def may_read_reviews(identity: Any, community_id: Any) -> bool:
    community = find_community(community_id)
    return is_allowed(identity, "read_reviews") or (
        community is not None
        and is_allowed(identity, "read_community_reviews", record=community)
    )


def can_read(identity: Any, community_id: Any) -> bool:
    try:
        readable_scope(identity, community_id)
    except (*REFUSALS, InvalidInputError):
        return False
    return True

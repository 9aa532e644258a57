"""Who may read and run statistics."""

from typing import Any

from invenio_administration.generators import Administration
from invenio_communities.generators import (
    CommunityCurators,
    CommunityManagers,
    CommunityMembers,
)
from invenio_communities.proxies import current_communities
from invenio_records_permissions import BasePermissionPolicy
from invenio_records_permissions.generators import AnyUser, Generator, SystemProcess

from .communities.custom_fields import EVERYONE, MEMBERS, visibility_of


class CommunityReaders(Generator):
    """Whoever InvenioRDM lets read the community."""

    def _invenio_policy(self, record: Any) -> Any:
        return current_communities.service.permission_policy("read", record=record)

    def needs(self, record: Any = None, **kwargs: Any) -> Any:
        return self._invenio_policy(record).needs

    def excludes(self, record: Any = None, **kwargs: Any) -> Any:
        return self._invenio_policy(record).excludes


class ChosenAudience(CommunityReaders):
    """Those whom the community's settings name: its readers, its members or nobody."""

    def needs(self, record: Any = None, **kwargs: Any) -> Any:
        chosen = visibility_of(record)
        if chosen == EVERYONE:
            return super().needs(record=record)
        return CommunityMembers().needs(record=record) if chosen == MEMBERS else []


class CommunityStatsPermissionPolicy(BasePermissionPolicy):
    """Replace it through ``COMMUNITY_STATS_PERMISSION_POLICY``."""

    #: The whole site's figures.
    can_read_global = [AnyUser(), SystemProcess()]
    #: One community's, which generators get as ``record``.
    can_read_community = [ChosenAudience(), SystemProcess()]
    #: Anyone's figures by ``owner`` and ``accessor``.
    can_read_users = [Administration(), SystemProcess()]
    #: The figures by ``owner`` within one community.
    can_read_community_owners = [CommunityManagers()]
    #: The figures on a community's reviews.
    can_read_community_reviews = [CommunityCurators()]
    #: The same for any community, and for all together.
    can_read_reviews = [Administration(), SystemProcess()]
    #: Choose who sees a community's statistics, guests included, and their layout.
    can_configure_community = [CommunityManagers(), SystemProcess()]
    #: Run the aggregators, write to the logs, and see how they fare.
    can_manage = [Administration(), SystemProcess()]

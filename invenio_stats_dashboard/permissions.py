"""Who may read and run statistics."""

from typing import Any

from invenio_administration.generators import Administration
from invenio_communities.proxies import current_communities
from invenio_records_permissions import BasePermissionPolicy
from invenio_records_permissions.generators import AnyUser, Generator, SystemProcess


class CommunityReaders(Generator):
    """Whoever the host lets read the community."""

    def _host_policy(self, record: Any) -> Any:
        return current_communities.service.permission_policy("read", record=record)

    def needs(self, record: Any = None, **kwargs: Any) -> Any:
        return self._host_policy(record).needs

    def excludes(self, record: Any = None, **kwargs: Any) -> Any:
        return self._host_policy(record).excludes


class CommunityStatsPermissionPolicy(BasePermissionPolicy):
    """Replace it through ``COMMUNITY_STATS_PERMISSION_POLICY``."""

    #: The whole site's figures.
    can_read_global = [AnyUser(), SystemProcess()]
    #: One community's, which generators get as ``record``.
    can_read_community = [CommunityReaders(), SystemProcess()]
    #: Run the aggregators, write to the logs, and see how they fare.
    can_manage = [Administration(), SystemProcess()]

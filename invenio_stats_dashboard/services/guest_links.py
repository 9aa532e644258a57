"""The service through which a community's managers make, list and revoke guest links."""

from typing import Any

from invenio_i18n import gettext
from invenio_records_resources.services.errors import PermissionDeniedError

from ..communities import guest_links
from ..communities.scopes import find_community, guest_identity, is_allowed
from ..errors import InvalidInputError
from ..opensearch.formats import require_known_format
from ..settings import require_enabled
from ..utils import Json, parse_day, today
from .arguments import DayLike, one_line

MOST_LINKS, MOST_CHARACTERS = 100, 100


class GuestLinkService:
    """A manager needs no permission to read the statistics, which may be hidden from all."""

    def may_manage(self, identity: Any, community_id: Any) -> bool:
        community = find_community(community_id)
        return (
            guest_links.are_offered()
            and community is not None
            and not community.deletion_status.is_deleted
            and is_allowed(identity, "configure_community", record=community)
        )

    def links(self, identity: Any, community_id: Any) -> list[Json]:
        return guest_links.of_scope(self._managed(identity, community_id))

    def make(
        self, identity: Any, community_id: Any, label: Any, expires: DayLike = None
    ) -> str:
        """Give the token. The link works to the end of the UTC day ``expires``, or for good."""
        scope = self._managed(identity, community_id)
        last_day = parse_day(expires) if expires else None
        if last_day and last_day < today():
            raise InvalidInputError(gettext("A link cannot expire in the past."))
        if len(guest_links.of_scope(scope)) >= MOST_LINKS:
            raise InvalidInputError(
                gettext(
                    "There are %(most)s links already. Revoke one first.",
                    most=MOST_LINKS,
                )
            )
        name = one_line(label, MOST_CHARACTERS)
        return guest_links.make(scope, name, last_day, str(identity.id))

    def revoke(self, identity: Any, community_id: Any, id_: str) -> None:
        guest_links.revoke(self._managed(identity, community_id), id_)

    def identity_of(self, token: str) -> Any:
        """Give the identity that a token stands for, or raise ``PermissionDeniedError``."""
        require_enabled()
        if not (scope := guest_links.scope_opened_by(token)):
            raise PermissionDeniedError("read_community")
        return guest_identity(scope)

    def _managed(self, identity: Any, community_id: Any) -> str:
        require_enabled()
        if not self.may_manage(identity, community_id):
            raise PermissionDeniedError("configure_community")
        require_known_format()
        return str(find_community(community_id).id)

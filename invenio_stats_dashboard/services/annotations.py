"""The service for the dated notes on charts."""

from typing import Any

from invenio_i18n import gettext
from invenio_records_resources.services.errors import PermissionDeniedError

from ..communities import annotations
from ..communities.scopes import find_community, is_allowed, readable_scope
from ..errors import InvalidInputError
from ..opensearch.formats import require_known_format
from ..settings import require_enabled
from ..utils import Json, parse_day, today
from .arguments import one_line

MOST_NOTES, MOST_CHARACTERS = 500, 280


class AnnotationService:
    """Whoever reads a scope's statistics sees its notes. Each change gives them all."""

    def may_write(self, identity: Any, community_id: Any) -> bool:
        """A community's managers write its notes, and administrators the site's."""
        if community := find_community(community_id):
            return is_allowed(identity, "configure_community", record=community)
        return is_allowed(identity, "manage")

    def add(self, identity: Any, community_id: Any, day: Any, text: Any) -> list[Json]:
        scope = self._writable(identity, community_id)
        if (parsed := parse_day(day)) > today():
            raise InvalidInputError(gettext("A note cannot be dated in the future."))
        if len(annotations.of_scope(scope)) >= MOST_NOTES:
            raise InvalidInputError(
                gettext(
                    "There are %(most)s notes already. Remove one first.",
                    most=MOST_NOTES,
                )
            )
        annotations.add(
            scope, parsed, one_line(text, MOST_CHARACTERS), str(identity.id)
        )
        return annotations.of_scope(scope)

    def remove(self, identity: Any, community_id: Any, id_: str) -> list[Json]:
        scope = self._writable(identity, community_id)
        annotations.remove(scope, id_)
        return annotations.of_scope(scope)

    def _writable(self, identity: Any, community_id: Any) -> str:
        require_enabled()
        scope = readable_scope(identity, community_id)
        if not self.may_write(identity, scope):
            raise PermissionDeniedError("configure_community")
        require_known_format()
        return scope

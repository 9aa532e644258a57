"""The service that answers explore questions."""

from collections.abc import Mapping
from typing import Any

from ..communities.scopes import readable_scope
from ..errors import InvalidInputError, shown
from ..exports.explore import MEDIA_TYPES, Export, export
from ..opensearch.formats import require_known_format
from ..queries.explore.answer import Answer
from ..queries.explore.schema import parse_question
from ..queries.explore.viewer import Viewer
from ..settings import require_enabled
from ..utils import Json


class ExploreService:
    """Parameters are those of ``GET /api/stats/<kind>``; a filter is a text or a list."""

    def aggregate(self, identity: Any, **params: Any) -> Json:
        return self.ask(identity, "aggregate", params)

    def timeseries(self, identity: Any, **params: Any) -> Json:
        return self.ask(identity, "timeseries", params)

    def breakdown(self, identity: Any, **params: Any) -> Json:
        return self.ask(identity, "breakdown", params)

    def ask(self, identity: Any, kind: str, params: Mapping[str, Any]) -> Json:
        """Give one page of ``results``, and ``meta``."""
        return self._answer(identity, kind, params, is_paged=True).as_json()

    def export(
        self, identity: Any, kind: str, format_: str, params: Mapping[str, Any]
    ) -> Export:
        """Give every row as a file's name, media type and chunks."""
        if format_ not in MEDIA_TYPES:
            raise InvalidInputError(
                f"format: {shown(format_)} is not one of {', '.join(MEDIA_TYPES)}."
            )
        return export(self._answer(identity, kind, params, is_paged=False), format_)

    def _answer(
        self, identity: Any, kind: str, params: Mapping[str, Any], is_paged: bool
    ) -> Answer:
        require_enabled()
        question = parse_question(kind, params)
        scope = readable_scope(identity, question.community_id)
        require_known_format()
        return Answer(question, scope, Viewer(identity), is_paged)

"""The service that answers explore questions, whether by GET, POST or a command."""

from collections.abc import Mapping
from typing import Any

from ..communities.scopes import readable_scope
from ..errors import InvalidInputError, shown
from ..exports.explore import MEDIA_TYPES, Export, export
from ..opensearch.formats import require_known_format
from ..queries.explore.answer import Answer
from ..queries.explore.schema import Question, parse_question
from ..queries.explore.viewer import viewer_of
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
        return self.answer(identity, *_permitted(identity, kind, params)).as_json()

    def export(
        self, identity: Any, kind: str, format_: str, params: Mapping[str, Any]
    ) -> Export:
        """Give every row as a file's name, media type and chunks."""
        if format_ not in MEDIA_TYPES:
            raise InvalidInputError(
                f"format: {shown(format_)} is not one of {', '.join(MEDIA_TYPES)}."
            )
        question, scope = _permitted(identity, kind, params)
        return export(self.answer(identity, question, scope, is_paged=False), format_)

    def answer(
        self, identity: Any, question: Question, scope: str, is_paged: bool = True
    ) -> Answer:
        """Answer a parsed question about a scope that the caller has found readable."""
        require_known_format()
        return Answer(question, scope, viewer_of(identity), is_paged)


def _permitted(
    identity: Any, kind: str, params: Mapping[str, Any]
) -> tuple[Question, str]:
    require_enabled()
    question = parse_question(kind, params)
    return question, readable_scope(identity, question.community_id)

"""The query for the notes on a scope's charts."""

from ..communities import annotations
from ..utils import Json
from .base import Query
from .parameters import ScopeSchema


class CommunityNotesQuery(Query):
    schema = ScopeSchema

    def answer(self, scope: str, params: Json) -> list[Json]:
        return annotations.of_scope(scope)

"""What invenio-stats expects of a query."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, ClassVar

from flask import g
from invenio_rest.errors import RESTException
from invenio_stats.proxies import current_stats
from marshmallow import Schema
from opensearchpy import OpenSearchException

from ..counting.shapes import GLOBAL, Json
from ..errors import NewerFormatError, SearchEngineError
from ..scopes import can_read, scope_of
from ..search_indices.formats import require_known_format
from .parameters import load


class UnavailableError(RESTException):
    """OpenSearch is away, or answered in part."""

    code = 503
    description = "Statistics cannot be read just now. Please try again later."


class Query:
    """Parameters are parsed by ``schema``, and ``community_id`` names the scope."""

    schema: ClassVar[type[Schema]]

    def __init__(self, name: str, **params: Any) -> None:
        self.name = name

    def parameters(self) -> Schema:
        return self.schema()

    def parse(self, params: Mapping[str, Any]) -> Json:
        """Check the parameters, or raise ``InvalidInputError``."""
        return load(self.parameters(), params)

    def authorise(self, params: Json) -> None:
        """Raise if the parameters ask for more than the scope's permission covers."""

    def answer(self, scope: str, params: Json) -> Any:
        raise NotImplementedError

    def run(self, **params: Any) -> Any:
        """Answer; as with the host's queries, the caller has checked the permission."""
        parsed = self.parse(params)
        try:
            require_known_format()
            return self.answer(scope_of(parsed.get("community_id", GLOBAL)), parsed)
        except NewerFormatError as error:
            raise UnavailableError(description=str(error)) from error
        except (OpenSearchException, SearchEngineError) as error:
            raise UnavailableError from error


def permission_factory(name: str, params: Mapping[str, Any]) -> Any:
    """Let whoever may read a scope's statistics ask about it."""
    query = current_stats.get_query(name)
    parsed = query.parse(params) if isinstance(query, Query) else params
    community_id = parsed.get("community_id", GLOBAL)
    return SimpleNamespace(can=lambda: can_read(g.identity, community_id))

"""What invenio-stats expects of a query."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any, ClassVar

from flask import current_app, g
from invenio_rest.errors import RESTException
from invenio_stats.proxies import current_stats
from marshmallow import Schema
from opensearchpy import OpenSearchException

from ..catalog.series import GLOBAL
from ..communities.scopes import can_read, once_per_request, scope_of
from ..errors import NewerFormatError, SearchEngineError
from ..opensearch.formats import require_known_format
from ..utils import Json
from .parameters import load


class UnavailableError(RESTException):
    """OpenSearch is away, or answered in part."""

    code = 503
    description = "Statistics cannot be read just now. Please try again later."


@contextmanager
def unavailable_on_failure() -> Iterator[None]:
    """The log gets the cause, which may name indices and nodes; the reader does not."""
    try:
        yield
    except NewerFormatError as error:
        raise UnavailableError(description=str(error)) from error
    except (OpenSearchException, SearchEngineError) as error:
        current_app.logger.error(
            "Statistics could not be read. %s: %s", type(error).__name__, error
        )
        raise UnavailableError from error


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

    def parsed(self, params: Mapping[str, Any]) -> Json:
        """Parse once for a request: our check, the permission and the answer all ask."""
        return once_per_request((self.name, repr(params)), lambda: self.parse(params))

    def authorise(self, params: Json) -> None:
        """Raise if the parameters ask for more than the scope's permission covers."""

    def answer(self, scope: str, params: Json) -> Any:
        raise NotImplementedError

    def run(self, **params: Any) -> Any:
        """Answer; as with InvenioRDM's queries, the caller has checked the permission."""
        parsed = self.parsed(params)
        with unavailable_on_failure():
            require_known_format()
            return self.answer(scope_of(parsed.get("community_id", GLOBAL)), parsed)


def permission_factory(name: str, params: Mapping[str, Any]) -> Any:
    """Let whoever may read a scope's statistics ask about it."""
    query = current_stats.get_query(name)
    parsed = query.parsed(params) if isinstance(query, Query) else params
    community_id = parsed.get("community_id", GLOBAL)
    return SimpleNamespace(can=lambda: can_read(g.identity, community_id))

"""Checks a ``POST /api/stats`` before InvenioRDM's view, which answers bad input with a 500."""

from typing import Any

from flask import g, request
from invenio_stats.proxies import current_stats
from werkzeug.exceptions import BadRequest

from ..catalog.series import GLOBAL
from ..communities.scopes import MEMO, find_community, readable_scope
from ..errors import InvalidInputError, shown
from ..queries.base import Query, permission_factory
from ..utils import Json
from .request_handling import as_http_errors

MAX_QUERIES = 50

_FORM = '{"<label>": {"stat": "<name>", "params": {...}}}'


def check_stats_request() -> None:
    is_ours = (
        request.endpoint == "invenio_stats.stat_query" and request.method == "POST"
    )
    if not (is_ours and request.is_json):
        return
    request.environ[MEMO] = {}
    with as_http_errors():
        try:
            body = request.get_json()
        except (BadRequest, RecursionError):
            raise InvalidInputError(
                f"The body is not valid JSON. Send {_FORM}."
            ) from None
        if not isinstance(body, dict):
            raise InvalidInputError(f"The body must be an object of the form {_FORM}.")
        queries = [_checked(label, entry) for label, entry in body.items()]
        ours = [query for query in queries if query]
        if len(ours) > MAX_QUERIES:
            raise InvalidInputError(
                f"Send at most {MAX_QUERIES} queries in one request."
            )
        asked = [(stat, params.get("community_id", GLOBAL)) for stat, params in ours]
        for stat, community_id in dict.fromkeys(asked):
            _authorise(stat, community_id)
        for stat, params in ours:
            current_stats.get_query(stat).authorise(params)


def _checked(label: str, entry: Any) -> tuple[str, Json] | None:
    """Check one entry; for a query of ours, give its name and its parameters."""
    if not (
        isinstance(entry, dict)
        and entry.keys() <= {"stat", "params"}
        and isinstance(entry.get("stat"), str)
        and isinstance(entry.get("params", {}), dict)
    ):
        raise InvalidInputError(
            f'{shown(label)} must be an object of the form {{"stat": "<name>", '
            '"params": {...}}.'
        )
    if entry["stat"] not in current_stats.queries:
        raise InvalidInputError(
            f"{shown(label)}: there is no stat {shown(entry['stat'])}."
        )
    query = current_stats.get_query(entry["stat"])
    if not isinstance(query, Query):
        return None
    try:
        parsed = query.parsed(entry.get("params", {}))
    except InvalidInputError as error:
        raise InvalidInputError(f"{shown(label)}: {error}") from None
    return entry["stat"], parsed


def _authorise(stat: str, community_id: str) -> None:
    if current_stats.queries[stat].permission_factory is permission_factory:
        readable_scope(g.identity, community_id)
    else:
        # The site has given this query a permission of its own, which the view checks.
        find_community(community_id)

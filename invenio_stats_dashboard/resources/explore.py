"""``GET /api/stats/{aggregate,timeseries,breakdown}``, and their OpenAPI document."""

import orjson
from flask import Blueprint, Response, g, request, stream_with_context

from ..errors import InvalidInputError
from ..exports.explore import MEDIA_TYPES
from ..proxies import current_explore_service
from ..queries.explore.schema import KINDS
from .request_handling import (
    ApiError,
    as_http_errors,
    escape_query,
    parameters,
    private,
)

blueprint = Blueprint("invenio_stats_dashboard_api", __name__, url_prefix="/stats")
blueprint.url_value_preprocessor(escape_query)

#: In order of preference. A browser asks for HTML first and XML second, and gets JSON.
_ACCEPTED = {
    **{media_type: name for name, media_type in MEDIA_TYPES.items()},
    "text/xml": "xml",
    "text/html": "json",
}


def _file_format(params: dict[str, list[str]]) -> str | None:
    """Take ``format`` out of the parameters; None asks for a page of JSON."""
    names = {name.strip().lower(): name for name in params}
    given = {
        text.strip().lower() for text in params.pop(names.get("format", "format"), ())
    }
    if len(given := given - {""}) > 1:
        raise InvalidInputError("format: give it only once.")
    if given:
        wants_page = names.keys() & {"page", "pagesize", "page_size"}
        return None if given == {"json"} and wants_page else given.pop()
    if not request.accept_mimetypes:
        return None
    # A parameter such as charset would keep Werkzeug from matching.
    accepted = type(request.accept_mimetypes)(
        [(value.partition(";")[0], q) for value, q in request.accept_mimetypes]
    )
    if (best := accepted.best_match(_ACCEPTED)) is None:
        raise ApiError(406, f"Accept one of {', '.join(MEDIA_TYPES.values())}.")
    return None if _ACCEPTED[best] == "json" else _ACCEPTED[best]


def _answer(kind: str) -> Response:
    """The answer to an explore question, as a page of JSON or as a file."""
    service, params = current_explore_service, parameters()
    with as_http_errors():
        if format_ := _file_format(params):
            file = service.export(g.identity, kind, format_, params)
            response = Response(
                stream_with_context(file.chunks), mimetype=file.media_type
            )
            response.headers.set(
                "Content-Disposition", "attachment", filename=file.name
            )
        else:
            body = orjson.dumps(service.ask(g.identity, kind, params))
            response = Response(body, mimetype=MEDIA_TYPES["json"])
    response.vary.add("Accept")
    return private(response)


for _kind in KINDS:
    blueprint.add_url_rule(f"/{_kind}", _kind, _answer, defaults={"kind": _kind})


@blueprint.get("/openapi.json")
def openapi() -> Response:
    """The OpenAPI document of the statistics API."""
    # apispec is imported only for this one page.
    from .openapi import document

    return Response(orjson.dumps(document()), mimetype=MEDIA_TYPES["json"])

"""The OpenAPI document. Its parameters come from the schemas that parse them."""

from typing import Any

from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin
from flask import current_app
from invenio_stats.proxies import current_stats
from marshmallow import Schema

from .. import __version__
from ..exports.explore import MEDIA_TYPES
from ..queries.base import Query
from ..queries.explore.schema import KINDS, Texts, schema_of
from ..queries.parameters import Day, Names
from ..utils import Json
from . import answers
from .guard import MAX_QUERIES
from .guests import HEADER

_SUMMARIES = {
    "aggregate": "One row of figures for a period",
    "timeseries": "One row for each interval of a period",
    "breakdown": "One row for each value, largest first",
}
_ERRORS = {
    "400": "A parameter cannot be used, or the question is past a limit.",
    "401": "The access token is not valid, or the query needs one.",
    "403": "The reader may not ask this.",
    "404": "There is no such community.",
    "406": "None of the accepted formats is offered.",
    "410": "The community has been deleted.",
    "415": "The body is not JSON.",
    "429": "The site's rate limit is used up.",
    "503": "OpenSearch is away, or answered in part.",
}
_FORMAT = {
    "name": "format",
    "in": "query",
    "description": "A file with every row. `json` with `page` or `pageSize` is a page.",
    "schema": {"type": "string", "enum": list(MEDIA_TYPES)},
}


def _own_fields(converter: Any, field: Any, ret: Json, **kwargs: Any) -> Json:
    if isinstance(field, Day):
        return {"type": "string", "format": "date"}
    if isinstance(field, Texts):
        text = {"type": "string", "minLength": 1}
        return {"type": "array", "items": text, "minItems": 1}
    if isinstance(field, Names):
        names = list(dict.fromkeys(field.known().values()))
        return {"type": "array", "items": {"enum": names}}
    return {}


def _parameters(converter: Any, schema: Schema) -> Json:
    """Describe a schema's fields; a default of None just means that one may be left out."""
    found = dict(converter.schema2jsonschema(schema))
    for own in found["properties"].values():
        if own.get("default", "") is None:
            del own["default"]
        if isinstance(own["type"], list):
            own["type"] = own["type"][0]
        if "enum" in own:
            own["enum"] = [choice for choice in own["enum"] if choice is not None]
    return found | {"additionalProperties": False}


def _responses(content: Json) -> Json:
    error = {MEDIA_TYPES["json"]: {"schema": answers.reference("Error")}}
    errors = {c: {"description": text, "content": error} for c, text in _ERRORS.items()}
    return {"200": {"description": "The answer.", "content": content}, **errors}


def _explore_operation(converter: Any, kind: str) -> Json:
    parameters = []
    for name, own in _parameters(converter, schema_of(kind))["properties"].items():
        about = {"name": name, "in": "query", "description": own.pop("description")}
        style = {"explode": False} if name == "metrics" else {}
        parameters.append({**about, "schema": own, **style})
    content: Json = {media_type: {} for media_type in MEDIA_TYPES.values()}
    content[MEDIA_TYPES["json"]] = {"schema": answers.reference(kind.title())}
    return {
        "operationId": kind,
        "summary": _SUMMARIES[kind],
        "parameters": [*parameters, _FORMAT],
        "responses": _responses(content),
    }


def _badge_operation(converter: Any) -> Json:
    parameters = _explore_operation(converter, "aggregate")["parameters"]
    return {
        "operationId": "badge",
        "summary": "One figure as an image; by default, the views of all time",
        "parameters": [p for p in parameters if p["name"] not in ("format", "compare")],
        "responses": _responses({"image/svg+xml": {}}),
    }


def _stats_operation(converter: Any) -> Json:
    entries = []
    for name in current_app.config["COMMUNITY_STATS_QUERIES"]:
        query = current_stats.get_query(name) if name in current_stats.queries else None
        if isinstance(query, Query):
            params = _parameters(converter, query.parameters())
            entries.append(
                {
                    "title": name,
                    "type": "object",
                    "properties": {"stat": {"const": name}, "params": params},
                    "required": ["stat", *["params"] * ("required" in params)],
                    "additionalProperties": False,
                }
            )
    body = {
        "type": "object",
        "description": "Queries under labels of your choice, which the answer repeats.",
        "additionalProperties": {"oneOf": entries},
        "maxProperties": MAX_QUERIES,
    }
    answer = {"schema": answers.reference("Answers")}
    return {
        "operationId": "stats",
        "summary": "Several queries at once: the daily series, and the explore questions",
        "requestBody": {
            "required": True,
            "content": {MEDIA_TYPES["json"]: {"schema": body}},
        },
        "responses": _responses({MEDIA_TYPES["json"]: answer}),
    }


def document() -> Json:
    plugin = MarshmallowPlugin()
    spec = APISpec(
        title="invenio-stats-dashboard",
        version=__version__,
        openapi_version="3.1.0",
        plugins=[plugin],
        servers=[{"url": current_app.config["SITE_API_URL"]}],
        security=[{}, {"token": []}, {"guest": []}],
    )
    converter: Any = plugin.converter
    converter.add_attribute_function(_own_fields)
    spec.components.security_scheme("token", {"type": "http", "scheme": "bearer"})
    spec.components.security_scheme(
        "guest", {"type": "apiKey", "in": "header", "name": HEADER}
    )
    for name, schema in answers.schemas().items():
        spec.components.schema(name, schema)
    for kind in KINDS:
        spec.path(
            f"/stats/{kind}", operations={"get": _explore_operation(converter, kind)}
        )
    spec.path("/stats/badge.svg", operations={"get": _badge_operation(converter)})
    spec.path("/stats", operations={"post": _stats_operation(converter)})
    return spec.to_dict()

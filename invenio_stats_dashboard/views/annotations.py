"""The route through which managers leave notes on charts."""

from flask import Blueprint, Flask, g, request

from ..catalog.series import GLOBAL
from ..services.annotations import AnnotationService
from ..utils import Json
from . import json_routes

ENDPOINT = "invenio_stats_dashboard_notes.notes"

service = AnnotationService()


@json_routes.for_users
def notes() -> list[Json]:
    """Adds a dated note to a dashboard's charts, or removes one, for its managers."""
    community_id = request.args.get("community_id", GLOBAL)
    if request.method == "DELETE":
        return service.remove(g.identity, community_id, request.args.get("id", ""))
    body = json_routes.body_like('{"date": "2026-01-31", "text": "…"}')
    return service.add(g.identity, community_id, body.get("date"), body.get("text"))


def register(app: Flask) -> None:
    blueprint = Blueprint("invenio_stats_dashboard_notes", __name__)
    route = app.config["STATS_DASHBOARD_ROUTES"]["notes"]
    blueprint.add_url_rule(route, view_func=notes, methods=["PUT", "DELETE"])
    json_routes.register(app, blueprint)

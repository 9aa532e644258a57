"""The route through which a community's managers make, list and revoke guest links."""

from flask import Blueprint, Flask, g, request

from ..services.guest_links import GuestLinkService
from ..utils import Json
from . import json_routes

ENDPOINT = "invenio_stats_dashboard_guests.links"

service = GuestLinkService()


@json_routes.for_users
def links() -> Json:
    """Lists a community's guest links, makes one or revokes one, for its managers."""
    community_id, made = request.args.get("community_id", ""), {}
    if request.method == "PUT":
        body = json_routes.body_like('{"label": "Our funder", "expires": "2026-12-31"}')
        label, expires = body.get("label"), body.get("expires")
        made["token"] = service.make(g.identity, community_id, label, expires)
    elif request.method == "DELETE":
        service.revoke(g.identity, community_id, request.args.get("id", ""))
    return {"links": service.links(g.identity, community_id), **made}


def register(app: Flask) -> None:
    blueprint = Blueprint("invenio_stats_dashboard_guests", __name__)
    route = app.config["STATS_DASHBOARD_ROUTES"]["guest_links"]
    blueprint.add_url_rule(route, view_func=links, methods=["GET", "PUT", "DELETE"])
    json_routes.register(app, blueprint)

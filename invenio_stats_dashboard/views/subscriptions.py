"""What a dashboard's E-mail button calls, and the page that a mail's link opens."""

from typing import Any

from flask import Blueprint, Flask, current_app, g, render_template, request
from flask_login import current_user

from ..catalog.series import GLOBAL
from ..errors import InvalidInputError
from ..opensearch.client import waiting_at_most
from ..services.subscriptions import SubscriptionService
from ..utils import Json
from . import json_routes
from .json_routes import (
    PRIVATE,
    TIMEOUT_SECONDS,
    UNAVAILABLE,
    body_like,
    for_users,
    try_later,
)

ENDPOINT = "invenio_stats_dashboard_subscriptions.subscription"

service = SubscriptionService()


@for_users
def subscription() -> Json:
    """The logged-in user's subscription to a dashboard, as JSON."""
    paused = not current_app.config["COMMUNITY_STATS_SCHEDULED_TASKS_ENABLED"]
    return _apply() | {"email": current_user.email, "paused": paused}


def _apply() -> Json:
    owner = request.args.get("owner")
    if owner not in (None, "me"):
        raise InvalidInputError("owner: the only value allowed is 'me'.")
    community_id, own = request.args.get("community_id", GLOBAL), owner == "me"
    if request.method == "PUT":
        body = body_like('{"frequency": "monthly"}')
        return service.subscribe(g.identity, body.get("frequency"), community_id, own)
    if request.method == "DELETE":
        service.unsubscribe(g.identity, community_id, own)
        return {"frequency": None, "next": None}
    return service.read(g.identity, community_id, own)


def unsubscribe(token: str) -> Any:
    """The page that ends a subscription without a login.

    GET only asks, since scanners follow urls. A mail program's one click is a POST.
    """
    found, error, status = None, None, 200
    try:
        with waiting_at_most(TIMEOUT_SECONDS):
            if request.method == "POST":
                service.unsubscribe_by_link(token)
            else:
                found = service.read_by_link(token)
    except InvalidInputError as invalid:
        error, status = str(invalid), 404
    except UNAVAILABLE:
        error, status = try_later(), 503
    name = current_app.config["STATS_DASHBOARD_SUBSCRIPTION_TEMPLATES"]["unsubscribe"]
    return render_template(name, subscription=found, error=error), status, PRIVATE


def register(app: Flask) -> None:
    routes = app.config["STATS_DASHBOARD_SUBSCRIPTION_ROUTES"]
    blueprint = Blueprint("invenio_stats_dashboard_subscriptions", __name__)
    for view, methods in (
        (subscription, ["GET", "PUT", "DELETE"]),
        (unsubscribe, ["GET", "POST"]),
    ):
        blueprint.add_url_rule(routes[view.__name__], view_func=view, methods=methods)
    json_routes.register(app, blueprint)

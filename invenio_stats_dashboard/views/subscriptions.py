"""What a dashboard's E-mail button calls, and the page that a mail's link opens."""

from typing import Any

from flask import Blueprint, Flask, current_app, g, jsonify, render_template, request
from flask_login import current_user
from invenio_i18n import gettext
from opensearchpy import OpenSearchException

from ..catalog.series import GLOBAL
from ..communities.scopes import REFUSALS
from ..errors import InvalidInputError, NewerFormatError, SearchEngineError
from ..opensearch.client import waiting_at_most
from ..services.subscriptions import SubscriptionService
from ..utils import Json

ENDPOINT = "invenio_stats_dashboard_subscriptions.subscription"

_UNAVAILABLE = (OpenSearchException, SearchEngineError, NewerFormatError)
_TIMEOUT_SECONDS = 15
_PRIVATE = {"Cache-Control": "no-store", "X-Robots-Tag": "noindex"}

service = SubscriptionService()


def _try_later() -> str:
    current_app.logger.exception("The subscriptions could not be reached.")
    return str(gettext("Subscriptions are unavailable. Please try again later."))


def subscription() -> Any:
    """The logged-in user's subscription to a dashboard, as JSON.

    Changes are PUT and DELETE, which a browser lets no other site send.
    """
    if not current_user.is_authenticated:
        return jsonify(message=gettext("Please log in again.")), 401, _PRIVATE
    try:
        with waiting_at_most(_TIMEOUT_SECONDS):
            state = _apply()
    except InvalidInputError as error:
        message, status = str(error), 400
    except REFUSALS:
        message, status = gettext("Permission denied."), 403
    except _UNAVAILABLE:
        message, status = _try_later(), 503
    else:
        paused = not current_app.config["COMMUNITY_STATS_SCHEDULED_TASKS_ENABLED"]
        return jsonify(**state, email=current_user.email, paused=paused), 200, _PRIVATE
    return jsonify(message=message), status, _PRIVATE


def _apply() -> Json:
    owner = request.args.get("owner")
    if owner not in (None, "me"):
        raise InvalidInputError("owner: the only value allowed is 'me'.")
    community_id, own = request.args.get("community_id", GLOBAL), owner == "me"
    if request.method == "PUT":
        body = request.get_json(silent=True)
        if not isinstance(body, dict):
            raise InvalidInputError('The body must be JSON: {"frequency": "monthly"}.')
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
        with waiting_at_most(_TIMEOUT_SECONDS):
            if request.method == "POST":
                service.unsubscribe_by_link(token)
            else:
                found = service.read_by_link(token)
    except InvalidInputError as invalid:
        error, status = str(invalid), 404
    except _UNAVAILABLE:
        error, status = _try_later(), 503
    name = current_app.config["STATS_DASHBOARD_SUBSCRIPTION_TEMPLATES"]["unsubscribe"]
    return render_template(name, subscription=found, error=error), status, _PRIVATE


def register(app: Flask) -> None:
    routes = app.config["STATS_DASHBOARD_SUBSCRIPTION_ROUTES"]
    blueprint = Blueprint("invenio_stats_dashboard_subscriptions", __name__)
    for view, methods in (
        (subscription, ["GET", "PUT", "DELETE"]),
        (unsubscribe, ["GET", "POST"]),
    ):
        blueprint.add_url_rule(routes[view.__name__], view_func=view, methods=methods)
    app.register_blueprint(blueprint)
    if csrf := app.extensions.get("csrf"):
        # A site that guards every form: a mail program has no token but the link's.
        csrf.exempt(blueprint)

"""What the routes have in common through which a dashboard's buttons change something."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from flask import Blueprint, Flask, current_app, jsonify, request
from flask_login import current_user
from invenio_i18n import gettext
from opensearchpy import OpenSearchException

from ..communities.scopes import REFUSALS
from ..errors import InvalidInputError, NewerFormatError, SearchEngineError
from ..opensearch.client import waiting_at_most
from ..utils import Json

UNAVAILABLE = (OpenSearchException, SearchEngineError, NewerFormatError)
TIMEOUT_SECONDS = 15
PRIVATE = {"Cache-Control": "no-store", "X-Robots-Tag": "noindex"}


def try_later() -> str:
    current_app.logger.exception("The statistics' search indices could not be reached.")
    return str(gettext("This is unavailable just now. Please try again later."))


def for_users(view: Callable[[], Any]) -> Callable[[], Any]:
    """Answer a logged-in user with JSON.

    Changes are PUT and DELETE, which a browser lets no other site send.
    """

    @wraps(view)
    def answer() -> Any:
        if not current_user.is_authenticated:
            return jsonify(message=gettext("Please log in again.")), 401, PRIVATE
        try:
            with waiting_at_most(TIMEOUT_SECONDS):
                return jsonify(view()), 200, PRIVATE
        except InvalidInputError as error:
            message, status = str(error), 400
        except REFUSALS:
            message, status = gettext("Permission denied."), 403
        except UNAVAILABLE:
            message, status = try_later(), 503
        return jsonify(message=message), status, PRIVATE

    return answer


def body_like(example: str) -> Json:
    try:
        body = request.get_json(silent=True)
    except RecursionError:
        body = None
    if not isinstance(body, dict):
        raise InvalidInputError(f"The body must be JSON: {example}.")
    return body


def register(app: Flask, blueprint: Blueprint) -> None:
    app.register_blueprint(blueprint)
    if csrf := app.extensions.get("csrf"):
        # A site may guard every form. These routes need no token, and a mail program has none.
        csrf.exempt(blueprint)

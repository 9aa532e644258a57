"""The HTTP side of the API."""

from flask import Flask

from ..usage.visitors import networks
from .explore import blueprint
from .guard import check_stats_request


def init_api(app: Flask) -> None:
    networks(app)  # A mistake in them should show now, not in a worker's log.
    app.before_request(check_stats_request)
    app.register_blueprint(blueprint)

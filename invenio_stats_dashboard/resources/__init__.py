"""The HTTP side of the API."""

from flask import Flask

from ..catalog import channels
from ..catalog.visitors import networks
from ..counter.platform import Platform
from ..services.harvesters import api_keys
from . import badge, counter, explore, sushi
from .guard import check_stats_request
from .guests import admit_guest


def init_api(app: Flask) -> None:
    # A mistake in these settings should show now, not in a worker's log.
    with app.app_context():
        networks()
        channels.table()
        api_keys()
        Platform()
    app.before_request(admit_guest)
    app.before_request(check_stats_request)
    for module in (explore, badge, counter, sushi):
        app.register_blueprint(module.blueprint)

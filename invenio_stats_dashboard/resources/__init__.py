"""The HTTP side of the API."""

from flask import Flask

from .guard import check_stats_request


def init_api(app: Flask) -> None:
    app.before_request(check_stats_request)

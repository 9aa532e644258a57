"""The Flask extension."""

from flask import Flask


class InvenioStatsDashboard:
    """Registers the package with an InvenioRDM application."""

    def __init__(self, app: Flask) -> None:
        app.extensions["invenio-stats-dashboard"] = self


def finalize_app(app: Flask) -> None:
    """Finish the UI application."""


def api_finalize_app(app: Flask) -> None:
    """Finish the API application."""

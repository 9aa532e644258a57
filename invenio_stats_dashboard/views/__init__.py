"""The dashboards' pages, menus and template helpers."""

from flask import Flask

from ..events.metadata_downloads import queue_if_export
from ..settings import academic_year_start
from . import (
    administration,
    annotations,
    community_settings,
    guest_links,
    record,
    standalone,
    subscriptions,
    user,
    widgets,
)
from .embedding import dashboard_settings, renders_page
from .menus import register_menus
from .pages import blueprint

_PAGES = {"record": record, "user": user, "community_settings": community_settings}


def init_ui(app: Flask) -> None:
    """Give the UI application the pages, their menu items and the macro's helpers."""
    academic_year_start(app)
    widgets.load_entry_points(app)
    administration.register(app)
    annotations.register(app)
    guest_links.register(app)
    standalone.register(app)
    subscriptions.register(app)
    for name, module in _PAGES.items():
        if page := app.config["STATS_DASHBOARD_PAGES"][name]:
            module.register(app, page["route"])
    app.register_blueprint(blueprint)
    app.add_template_global(dashboard_settings, "stats_dashboard_settings")
    app.add_template_global(renders_page, "stats_dashboard_renders_page")
    register_menus(app)
    app.after_request(queue_if_export)

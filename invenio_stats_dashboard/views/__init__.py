"""The dashboards' pages, menus and template helpers."""

from flask import Flask

from .embedding import dashboard_settings, renders_page
from .menus import register_menus
from .pages import blueprint
from .site import init_site_pages

__all__ = ("blueprint", "init_ui")


def init_ui(app: Flask) -> None:
    """Give the UI application the pages, their menu items and the macro's helpers."""
    init_site_pages(app)
    app.register_blueprint(blueprint)
    app.add_template_global(dashboard_settings, "stats_dashboard_settings")
    app.add_template_global(renders_page, "stats_dashboard_renders_page")
    register_menus(app)

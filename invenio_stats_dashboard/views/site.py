"""The pages that stand in other parts of the site."""

from flask import Flask

from . import administration, community_settings, record, subscriptions, user, widgets


def init_site_pages(app: Flask) -> None:
    """Add the pages, and the links that lead to them."""
    widgets.load_entry_points(app)
    administration.register(app)
    subscriptions.register(app)
    for name, module in (
        ("record", record),
        ("user", user),
        ("community_settings", community_settings),
    ):
        if page := app.config["STATS_DASHBOARD_PAGES"][name]:
            module.register(app, page["route"])

"""The main menu's item and the community's tab."""

from flask import Flask, g, request
from flask_menu import current_menu
from invenio_base.utils import obj_or_import_string
from invenio_i18n import lazy_gettext as _

from ..proxies import current_community_stats_service as service
from .links import may_read_the_site, safely


def _may_read_shown_community() -> bool:
    shown = getattr(request, "community", {}).get("id")
    return shown is not None and safely(lambda: service.can_read(g.identity, shown))


def register_menus(app: Flask) -> None:
    current_menu.submenu("communities").submenu("stats").register(
        endpoint="invenio_stats_dashboard.community_stats_dashboard",
        text=_("Statistics"),
        order=35,
        expected_args=["pid_value"],
        visible_when=_may_read_shown_community,
        icon="chart bar",
        permissions="can_read",
    )
    if not app.config["STATS_DASHBOARD_MENU_ENABLED"]:
        return
    if custom := app.config["STATS_DASHBOARD_MENU_REGISTRATION_FUNCTION"]:
        obj_or_import_string(custom)(app)
        return
    current_menu.submenu("main.stats").register(
        endpoint=app.config["STATS_DASHBOARD_MENU_ENDPOINT"],
        text=app.config["STATS_DASHBOARD_MENU_TEXT"],
        order=app.config["STATS_DASHBOARD_MENU_ORDER"],
        visible_when=may_read_the_site,
    )

"""Our menu items, and whether to show a link. InvenioRDM's own pages must not break."""

from collections.abc import Callable

from flask import Flask, current_app, g, request
from flask_menu import current_menu
from invenio_base.utils import obj_or_import_string
from invenio_i18n import lazy_gettext as _

from ..catalog.series import GLOBAL
from ..communities.scopes import can_read
from ..proxies import current_community_stats_service as service

_MEMO = "invenio_stats_dashboard.may_read_the_site"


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


def safely(question: Callable[[], object]) -> bool:
    try:
        return bool(question())
    except Exception:
        current_app.logger.exception("Could not decide on a link to the statistics.")
        return False


def may_read_the_site() -> bool:
    """A record's figures and a user's are the site's, filtered."""
    # A landing page asks once for each copy of the menu, and once for its side bar.
    if _MEMO not in request.environ:
        request.environ[_MEMO] = safely(lambda: can_read(g.identity, GLOBAL))
    return bool(request.environ[_MEMO])

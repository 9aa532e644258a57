"""The statistics of a depositor's own records, in their dashboard."""

from flask import Flask, abort, current_app, g, render_template
from flask_login import current_user, login_required
from flask_menu import current_menu
from invenio_app_rdm.records_ui.views.deposits import get_search_url
from invenio_i18n import lazy_gettext as _
from invenio_users_resources.proxies import current_user_resources

from .menus import may_read_the_site

ENDPOINT = "invenio_stats_dashboard_user.stats"


@login_required
def user_stats() -> str:
    """The figures of the logged-in depositor's records."""
    if not may_read_the_site():
        abort(403)
    links = current_user_resources.users_service.links_item_tpl
    return render_template(
        current_app.config["STATS_DASHBOARD_PAGES"]["user"]["template"],
        searchbar_config={"searchUrl": get_search_url()},
        user_avatar=links.expand(g.identity, current_user)["avatar"],
    )


def register(app: Flask, route: str) -> None:
    app.add_url_rule(route, ENDPOINT, user_stats)
    current_menu.submenu("dashboard").submenu("stats").register(
        endpoint=ENDPOINT,
        text=_("My statistics"),
        order=10,
        visible_when=may_read_the_site,
    )

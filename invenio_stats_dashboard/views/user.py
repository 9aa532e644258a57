"""The statistics of a user's own works and uploads, in their dashboard."""

from flask import Blueprint, Flask, abort, current_app, g, render_template, url_for
from flask_login import current_user, login_required
from flask_menu import current_menu
from invenio_app_rdm.records_ui.views.deposits import get_search_url
from invenio_i18n import lazy_gettext as _
from invenio_users_resources.proxies import current_user_resources

from ..services.authors import AuthorService
from ..utils import Json
from . import json_routes
from .menus import may_read_the_site
from .page_state import if_available

ENDPOINT = "invenio_stats_dashboard_user.stats"

service = AuthorService()


@login_required
def user_stats() -> str:
    """The figures of the logged-in user's works and uploads."""
    if not may_read_the_site():
        abort(403)
    links = current_user_resources.users_service.links_item_tpl
    return render_template(
        current_app.config["STATS_DASHBOARD_PAGES"]["user"]["template"],
        searchbar_config={"searchUrl": get_search_url()},
        user_avatar=links.expand(g.identity, current_user)["avatar"],
        author={
            "fullName": (current_user.user_profile or {}).get("full_name"),
            "orcids": service.orcids(g.identity),
            "names": if_available(lambda: service.names(g.identity)),
            "url": url_for(".names"),
        },
    )


@json_routes.for_users
def names() -> list[Json]:
    """Stores the names whose works "My statistics" covers."""
    body = json_routes.body_like('{"names": [{"id": "Doe, Jo", "label": "Doe, Jo"}]}')
    return service.choose(g.identity, body.get("names"))


def register(app: Flask, route: str) -> None:
    blueprint = Blueprint("invenio_stats_dashboard_user", __name__)
    blueprint.add_url_rule(route, "stats", user_stats)
    blueprint.add_url_rule(
        f"{route.rstrip('/')}/names", view_func=names, methods=["PUT"]
    )
    json_routes.register(app, blueprint)
    current_menu.submenu("dashboard").submenu("stats").register(
        endpoint=ENDPOINT,
        text=_("My statistics"),
        order=10,
        visible_when=may_read_the_site,
    )

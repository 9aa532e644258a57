"""The status, as a page of InvenioRDM's administration panel.

It is added here and not through InvenioRDM's entry point, which cannot be switched off.
"""

from flask import Flask, abort, g
from flask_menu import current_menu
from invenio_administration.views.base import AdminView
from invenio_i18n import lazy_gettext as _

from ..communities.scopes import is_allowed
from ..proxies import current_community_stats_service as service
from ..runs import titles
from .menus import safely

ENDPOINT = "administration.statistics"


def _may_manage() -> bool:
    return safely(lambda: is_allowed(g.identity, "manage"))


class StatusView(AdminView):
    """How far the figures are counted and what has failed, for administrators."""

    name = "statistics"
    template = "invenio_stats_dashboard/administration.html"

    def get(self) -> str:
        if not _may_manage():
            abort(403)
        status = service.status(g.identity)
        return str(self.render(title=_("Statistics"), status=status, titles=titles))


def register(app: Flask) -> None:
    if "invenio-administration" not in app.extensions:
        return
    panel = app.extensions["invenio-administration"].administration
    view = StatusView.as_view(StatusView.name, admin=panel)
    app.add_url_rule(f"{panel.url}/statistics", ENDPOINT, view)
    section = current_menu.submenu("admin_navigation").submenu("statistics")
    section.register(text=_("Statistics"), order=1, visible_when=_may_manage)
    section.submenu("status").register(
        endpoint=ENDPOINT,
        text=_("Status"),
        icon="chart bar icon",
        visible_when=_may_manage,
    )

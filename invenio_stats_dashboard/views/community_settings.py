"""The page on which a community's managers choose who sees its statistics, and how."""

import json
from typing import Any

from flask import Blueprint, Flask, current_app, g, redirect, request, url_for
from flask_menu import current_menu
from flask_wtf import FlaskForm
from invenio_communities.proxies import current_communities
from invenio_communities.views.communities import (
    PRIVATE_PERMISSIONS,
    render_community_theme_template,
)
from invenio_communities.views.decorators import pass_community
from invenio_i18n import gettext
from invenio_i18n import lazy_gettext as _
from jinja2.ext import Extension
from opensearchpy import OpenSearchException
from wtforms import RadioField, TextAreaField

from ..communities import custom_fields
from ..communities.scopes import is_allowed, require
from ..errors import InvalidInputError, NewerFormatError
from ..proxies import current_community_stats_service as service
from . import pages
from .embedding import dashboard_settings
from .menus import safely
from .sharing import guest_settings

ENDPOINT = "invenio_stats_dashboard_settings.community"


class SettingsForm(FlaskForm):
    visibility = RadioField(choices=custom_fields.VISIBILITIES)
    layout = TextAreaField()


@pass_community(serialize=True)
def community_settings(pid_value: str, community: Any, community_ui: dict) -> Any:
    """Who sees a community's statistics, and their layout."""
    record = community._record
    require(g.identity, "configure_community", record=record)
    form = SettingsForm(
        visibility=custom_fields.visibility_of(record),
        layout=custom_fields.layout_text_of(record),
    )
    error, status = _save(form, community.id) if form.is_submitted() else (None, 200)
    if form.is_submitted() and not error:
        return redirect(url_for(ENDPOINT, pid_value=community_ui["slug"], saved=1), 303)
    preview = json.loads(dashboard_settings(community=community))
    # There may be nothing to show yet, or nothing that this manager may read.
    preview |= {"testData": not preview["firstDay"], "showTitle": False}
    preview |= dict.fromkeys(("counterUrl", "subscriptionUrl", "notesUrl", "share"))
    guests = guest_settings(str(community.id))
    page = render_community_theme_template(
        current_app.config["STATS_DASHBOARD_PAGES"]["community_settings"]["template"],
        theme=community_ui.get("theme", {}),
        community=community,
        community_ui=community_ui,
        permissions=community.has_permissions_to(PRIVATE_PERMISSIONS),
        form=form,
        error=error,
        preview=json.dumps(preview),
        guests=guests and json.dumps({"guests": guests, "today": preview["today"]}),
        # A site's own template may still show it.
        standard_layout=json.dumps(preview["layout"], indent=2, ensure_ascii=False),
    )
    return page, status


def _save(form: SettingsForm, community_id: str) -> tuple[str | None, int]:
    if not form.validate():
        if "visibility" in form.errors:
            return gettext("Choose who sees the statistics."), 400
        return gettext("The form has expired. Please save again."), 400
    try:
        service.configure_community(
            g.identity, community_id, form.visibility.data, form.layout.data or ""
        )
    except InvalidInputError as error:
        return str(error), 400
    except NewerFormatError as error:
        return str(error), 503
    except OpenSearchException:
        current_app.logger.exception("A community's statistics settings failed.")
        return gettext("The search engine is away. Please save again later."), 503
    return None, 200


def _may(action: str) -> bool:
    """Ask our policy, or for ``update`` InvenioRDM's, about the community on the page."""

    def ask() -> bool:
        communities = current_communities.service
        record = communities.record_cls.get_record(request.community["id"])  # type: ignore[attr-defined]
        if action == "update":
            return bool(communities.check_permission(g.identity, action, record=record))
        return is_allowed(g.identity, action, record=record)

    is_askable = hasattr(request, "community") and g.identity.id is not None
    return is_askable and safely(ask)


def settings_menu(items: dict[str, Any]) -> dict[str, Any]:
    """Add our item to InvenioRDM's, which only those who may update the community get."""
    if not _may("configure_community"):
        return items
    link = url_for(ENDPOINT, pid_value=request.community["slug"])  # type: ignore[attr-defined]
    return (items if _may("update") else {}) | {"stats": (_("Statistics"), link)}


class SettingsMenuExtension(Extension):
    """Passes InvenioRDM's settings menu, which is fixed in its template, through ours."""

    def preprocess(self, source: str, name: str | None, filename: Any = None) -> str:
        if not str(name).endswith("invenio_communities/details/settings/base.html"):
            return source
        ours = "stats_dashboard_settings_menu"
        return source.replace(
            " in menu_items.items()",
            f" in ({ours}(menu_items) if {ours} is defined else menu_items).items()",
        )


def register(app: Flask, route: str) -> None:
    blueprint = Blueprint("invenio_stats_dashboard_settings", __name__)
    blueprint.add_url_rule(
        route, "community", community_settings, methods=["GET", "POST"]
    )
    for error, handler in pages.blueprint.error_handler_spec[None][None].items():
        blueprint.register_error_handler(error, handler)
    app.register_blueprint(blueprint)
    app.add_template_global(settings_menu, "stats_dashboard_settings_menu")
    app.jinja_env.add_extension(SettingsMenuExtension)
    # InvenioRDM shows its Settings tab to owners alone.
    current_menu.submenu("communities").submenu("stats_settings").register(
        endpoint=ENDPOINT,
        text=_("Settings"),
        order=40,
        expected_args=["pid_value"],
        visible_when=lambda: _may("configure_community") and not _may("update"),
        icon="settings",
        permissions="can_read",
    )

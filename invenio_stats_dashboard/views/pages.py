"""The global page and the community page."""

from collections.abc import Mapping
from typing import Any

from flask import Blueprint, current_app, g, render_template
from flask.blueprints import BlueprintSetupState
from invenio_communities.errors import CommunityDeletedError
from invenio_communities.views.communities import (
    HEADER_PERMISSIONS,
    render_community_theme_template,
)
from invenio_communities.views.decorators import pass_community
from invenio_communities.views.ui import (
    not_found_error,
    record_permission_denied_error,
    record_tombstone_error,
)
from invenio_pidstore.errors import PIDDeletedError, PIDDoesNotExistError
from invenio_records_resources.services.errors import PermissionDenied

from ..communities.custom_fields import layout_of
from ..communities.layouts import translated
from ..communities.scopes import find_community
from ..errors import ConfigurationError
from ..proxies import current_community_stats_service as service
from ..utils import Json
from . import standalone
from .standalone import EMBED

blueprint = Blueprint(
    "invenio_stats_dashboard", __name__, template_folder="../templates"
)
_STANDALONE = {"heading_level": 1}

# InvenioRDM's handlers belong to its own blueprint, and do not reach these pages.
blueprint.register_error_handler(PermissionDenied, record_permission_denied_error)
blueprint.register_error_handler(CommunityDeletedError, record_tombstone_error)
blueprint.register_error_handler(PIDDeletedError, record_tombstone_error)
blueprint.register_error_handler(PIDDoesNotExistError, not_found_error)


def global_dashboard() -> str:
    """The whole site's dashboard."""
    service.resolve_scope(g.identity, "global")
    template = current_app.config["STATS_DASHBOARD_TEMPLATES"]["global"]
    layouts = current_app.config["STATS_DASHBOARD_LAYOUT"]
    return render_template(
        template, stats_page_template=template, dashboard_config=layouts
    )


def global_embed() -> Any:
    """A tab or a widget of the site's dashboard, for a frame on another site."""

    def arguments() -> Json:
        service.resolve_scope(g.identity, "global")
        return {"options": _STANDALONE}

    return standalone.page(arguments, embedded=True)


def community_dashboard(pid_value: str) -> Any:
    """A community's dashboard. With a guest link's `token`, it is drawn for that guest."""
    if standalone.guest_token() is None:
        return _within_the_site(pid_value=pid_value)
    return standalone.page(lambda: _arguments(pid_value), embedded=False)


def community_embed(pid_value: str) -> Any:
    """A tab or a widget of a community's dashboard, for a frame on another site."""
    return standalone.page(lambda: _arguments(pid_value), embedded=True)


def _layouts(community: Mapping[str, Any]) -> Any:
    own = layout_of(community)
    default = current_app.config["STATS_DASHBOARD_LAYOUT"]
    return {"community": translated(own)} if own else default


def _arguments(pid_value: str) -> Json:
    community = find_community(service.resolve_scope(g.identity, pid_value))
    if community is None:
        raise PIDDoesNotExistError("comid", pid_value)
    about = {"id": str(community.id), "metadata": community["metadata"]}
    return {
        "dashboard_config": _layouts(community),
        "community": about,
        "options": _STANDALONE,
    }


@pass_community(serialize=True)
def _within_the_site(pid_value: str, community: Any, community_ui: dict) -> str:
    service.resolve_scope(g.identity, community.id)
    return render_community_theme_template(
        current_app.config["STATS_DASHBOARD_TEMPLATES"]["community"],
        theme=community_ui.get("theme", {}),
        community=community,
        community_ui=community_ui,
        permissions=community.has_permissions_to(HEADER_PERMISSIONS),
        dashboard_config=_layouts(community.data),
    )


@blueprint.url_defaults
def _accept_community_id(endpoint: str, values: dict[str, Any]) -> None:
    if endpoint.endswith(".community_stats_dashboard") and "community_id" in values:
        values.setdefault("pid_value", values.pop("community_id"))


@blueprint.record
def _add_routes(state: BlueprintSetupState) -> None:
    routes = state.app.config["STATS_DASHBOARD_ROUTES"]
    state.add_url_rule(routes["global"], "global_stats_dashboard", global_dashboard)
    state.add_url_rule(routes["global"].rstrip("/") + EMBED, view_func=global_embed)
    # InvenioRDM's community menu and its decorator know the argument as pid_value.
    rule = routes["community"].replace("community_id>", "pid_value>")
    if "pid_value>" not in rule:
        raise ConfigurationError(
            f"STATS_DASHBOARD_ROUTES['community'] is {rule!r}, "
            "and must contain <community_id> or <pid_value>."
        )
    state.add_url_rule(rule, "community_stats_dashboard", community_dashboard)
    state.add_url_rule(rule.rstrip("/") + EMBED, view_func=community_embed)

"""What the Share button needs to know about the page that it is on."""

from flask import current_app, request, url_for

from ..catalog.series import GLOBAL
from ..communities.scopes import anonymous_identity, can_read, current_identity
from ..utils import Json
from . import guest_links, standalone
from .menus import safely

_SITE = "invenio_stats_dashboard.global_stats_dashboard"
_COMMUNITY = "invenio_stats_dashboard.community_stats_dashboard"
_WITH_EMBEDDED_VIEW = (_SITE, _COMMUNITY, "invenio_stats_dashboard_record.stats")
_PERSONAL = "invenio_stats_dashboard_user.stats"


def guest_settings(scope: str) -> Json | None:
    """For a manager: the route for guest links, and the page that they lead to."""
    if not safely(lambda: guest_links.service.may_manage(current_identity(), scope)):
        return None
    return {
        "url": url_for(guest_links.ENDPOINT, community_id=scope),
        # A slug may be changed while the link is out.
        "page": url_for(_COMMUNITY, pid_value=scope),
    }


def share_settings(scope: str, is_restricted: bool) -> Json:
    """A personal page is shared as the site's dashboard, with the author as a filter."""
    is_personal = request.endpoint == _PERSONAL
    page = url_for(_SITE) if is_personal else request.script_root + request.path
    has_embed = is_personal or request.endpoint in _WITH_EMBEDDED_VIEW
    has_badges = current_app.config["STATS_DASHBOARD_SHARING"]["badges"]
    return {
        "page": page,
        "isPersonal": is_personal,
        "embeds": has_embed and standalone.is_offered(),
        "badge": f"{request.script_root}/api/stats/badge.svg" if has_badges else None,
        "isPublic": not is_restricted and can_read(anonymous_identity(), scope),
        "guests": None if scope == GLOBAL else guest_settings(scope),
    }


def standalone_settings() -> Json:
    """Give the way back from a page that has no site around it."""
    return {
        "isEmbedded": standalone.is_embedded(),
        "page": request.script_root + request.path.removesuffix(standalone.EMBED),
        "site": current_app.config["THEME_SITENAME"],
    }

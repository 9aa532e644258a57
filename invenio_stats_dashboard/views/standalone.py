"""Dashboards without the site around them: embedded in another site, or shown to a guest.

Either is drawn for an anonymous reader or for the guest, whoever is logged in. Neither loads
the site's own scripts, which could pass a token on.
"""

import re
from collections.abc import Callable
from typing import Any

from flask import Flask, Response, current_app, g, render_template, request, session
from invenio_i18n import gettext

from ..communities.guest_links import TOKEN
from ..communities.scopes import REFUSALS, anonymous_identity
from ..errors import ConfigurationError, InvalidInputError
from ..opensearch.client import waiting_at_most
from ..utils import Json
from . import guest_links
from .json_routes import TIMEOUT_SECONDS, UNAVAILABLE, try_later

EMBED = "/embed"
#: Where a request keeps that it is for such a page, and whether it may be framed.
_IS_EMBEDDED = "invenio_stats_dashboard.is_embedded"
_POLICY = "Content-Security-Policy"


def is_offered() -> bool:
    return bool(current_app.config["STATS_DASHBOARD_SHARING"]["embed"])


def is_standalone() -> bool:
    return _IS_EMBEDDED in request.environ


def is_embedded() -> bool:
    return bool(request.environ.get(_IS_EMBEDDED))


def guest_token() -> str | None:
    """A record's page may have the token of one of InvenioRDM's own secret links."""
    is_ours = ".community_" in (request.endpoint or "")
    return request.args.get(TOKEN) if is_ours else None


def page(
    arguments: Callable[[], Json], embedded: bool, *refusals: type[Exception]
) -> Any:
    """Draw the macro with these arguments. Making them checks the permission."""
    request.environ[_IS_EMBEDDED] = embedded and is_offered()
    if embedded and not is_offered():
        return _message(gettext("This site does not offer embedded statistics."), 404)
    token = guest_token()
    try:
        with waiting_at_most(TIMEOUT_SECONDS):
            g.identity = (
                anonymous_identity()
                if token is None
                else guest_links.service.identity_of(token)
            )
        return _drawn(dashboard=arguments())
    except (*REFUSALS, InvalidInputError, *refusals):
        if token is None:
            return _message(gettext("These statistics are not public."), 403)
        return _message(gettext("This guest link has expired or was revoked."), 403)
    except UNAVAILABLE:
        return _message(try_later(), 503)


def _drawn(**context: Any) -> str:
    template = current_app.config["STATS_DASHBOARD_TEMPLATES"]["standalone"]
    return render_template(template, is_embedded=is_embedded(), **context)


def _message(text: str, status: int) -> tuple[str, int]:
    return _drawn(message=text), status


def frame_ancestors(app: Flask) -> list[str]:
    """Give the sites that may embed a dashboard, or raise ``ConfigurationError``."""
    given = app.config["STATS_DASHBOARD_SHARING"]["frame_ancestors"] or ()
    sites = given.split() if isinstance(given, str) else list(given)
    for site in sites:
        if not re.fullmatch(r"'self'|[\w*:./\[\]-]+", str(site), re.ASCII):
            raise ConfigurationError(
                f"STATS_DASHBOARD_SHARING: 'frame_ancestors' has {site!r}, and must list "
                'sites such as "https://*.example.edu".'
            )
    return list(dict.fromkeys(["'self'", *sites]))


def _set_headers(response: Response) -> Response:
    if not is_standalone():
        return response
    session.modified = False
    headers = response.headers
    headers.remove("Set-Cookie")
    headers["X-Robots-Tag"], headers["Cache-Control"] = "noindex", "no-store"
    if guest_token() is not None:
        # InvenioRDM would store the token as the referrer of the next view.
        headers["Referrer-Policy"] = "no-referrer"
    if is_embedded():
        headers.remove("X-Frame-Options")
        rules = map(str.strip, headers.get(_POLICY, "").split(";"))
        kept = [
            rule for rule in rules if rule and not rule.startswith("frame-ancestors")
        ]
        allowed = " ".join(frame_ancestors(current_app))
        headers[_POLICY] = "; ".join([*kept, f"frame-ancestors {allowed}"])
    return response


def register(app: Flask) -> None:
    frame_ancestors(app)
    # Flask calls these last to first, and this one must follow the site's security headers.
    app.after_request_funcs.setdefault(None, []).insert(0, _set_headers)

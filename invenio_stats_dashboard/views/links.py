"""Whether to show a link. They stand on InvenioRDM's pages, which must not break."""

from collections.abc import Callable

from flask import current_app, g, request

from ..catalog.series import GLOBAL
from ..communities.scopes import can_read

_MEMO = "invenio_stats_dashboard.may_read_the_site"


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

"""Whether to show a link. They stand on the host's pages, which must not break."""

from collections.abc import Callable

from flask import current_app, g

from ..counting.shapes import GLOBAL
from ..scopes import can_read


def safely(question: Callable[[], object]) -> bool:
    try:
        return bool(question())
    except Exception:
        current_app.logger.exception("Could not decide on a link to the statistics.")
        return False


def may_read_the_site() -> bool:
    """A record's figures and a user's are the site's, filtered."""
    return safely(lambda: can_read(g.identity, GLOBAL))

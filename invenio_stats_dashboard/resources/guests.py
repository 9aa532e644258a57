"""Lets a request that carries a guest link's token ask as that guest, and as nobody else."""

from flask import Response, after_this_request, g, request, session
from invenio_i18n import gettext
from invenio_records_resources.services.errors import PermissionDeniedError

from ..communities.guest_links import TOKEN
from ..services.guest_links import GuestLinkService
from .request_handling import ApiError, as_http_errors

HEADER = "X-Guest-Token"
#: No other part of InvenioRDM's API ever sees a guest.
_ENDPOINTS = (
    "invenio_stats.stat_query",
    "invenio_stats_dashboard_api.",
    "invenio_stats_dashboard_counter.",
)


def _without_saving_the_session(response: Response) -> Response:
    """InvenioRDM puts any parameter named ``token`` into the session."""
    session.modified = False
    return response


def admit_guest() -> None:
    if not (request.endpoint or "").startswith(_ENDPOINTS):
        return
    if (token := request.headers.get(HEADER, request.args.get(TOKEN))) is not None:
        after_this_request(_without_saving_the_session)
        with as_http_errors():
            try:
                g.identity = GuestLinkService().identity_of(token)
            except PermissionDeniedError:
                message = gettext("This guest link has expired or was revoked.")
                raise ApiError(403, message) from None

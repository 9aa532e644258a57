"""What the API's views have in common."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any
from urllib.parse import quote

from flask import Response, current_app, request
from invenio_communities.errors import CommunityDeletedError
from invenio_i18n import gettext as _
from invenio_pidstore.errors import PIDDeletedError, PIDDoesNotExistError
from invenio_records_resources.services.errors import PermissionDeniedError
from invenio_rest.errors import RESTException

from ..communities.guest_links import TOKEN
from ..counter.request import normalised
from ..errors import InvalidInputError, LockHeldError
from ..queries.base import unavailable_on_failure
from ..runtime.locks import held

BUSY = "Other reports are being counted. Please try again in a minute."
_ROUNDS_OF_WAITING = 5


@contextmanager
def report_slot() -> Iterator[None]:
    """Keep reports from taking all web workers, or raise ``LockHeldError``."""
    setting = current_app.config["COMMUNITY_STATS_COUNTER_CONCURRENT_REPORTS"]
    slots = max(int(setting), 1)
    with ExitStack() as stack:
        for attempt in range(slots * (1 + _ROUNDS_OF_WAITING)):
            name = f"community_stats_report:{attempt % slots}"
            wait = 0 if attempt < slots else 1 / slots
            with suppress(LockHeldError):
                stack.enter_context(held(name, wait=wait))
                break
        else:
            raise LockHeldError(BUSY)
        yield


def parameters() -> dict[str, list[str]]:
    """Give the query's parameters. A token is none of them, and gets into no answer."""
    return {name: own for name, own in request.args.lists() if name != TOKEN}


def query_parameters() -> dict[str, str]:
    return normalised(parameters())


def private(response: Response) -> Response:
    """Whether an answer is given depends on who asks."""
    response.headers["Cache-Control"] = "private, no-cache"
    return response


def escape_query(endpoint: str | None, values: Any) -> None:
    """Escape what InvenioRDM's OAuth hook refuses, such as COUNTER's separator ``|``.

    As a URL value preprocessor, this runs before that hook.
    """
    request.query_string = quote(request.query_string, safe="%&=+").encode()


class ApiError(RESTException):
    def __init__(self, code: int, message: str) -> None:
        super().__init__(description=message)
        self.code = code


@contextmanager
def as_http_errors() -> Iterator[None]:
    """Answer about a community just as ``/api/communities/<id>`` does."""
    try:
        with unavailable_on_failure():
            yield
    except InvalidInputError as error:
        raise ApiError(400, str(error)) from error
    except PermissionDeniedError as error:
        raise ApiError(403, _("Permission denied.")) from error
    except PIDDoesNotExistError as error:
        raise ApiError(404, _("The persistent identifier does not exist.")) from error
    except (CommunityDeletedError, PIDDeletedError) as error:
        raise ApiError(410, _("The record has been deleted.")) from error

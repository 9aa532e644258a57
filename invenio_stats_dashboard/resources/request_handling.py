"""What the API's views have in common."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any
from urllib.parse import quote

from flask import Response, current_app, request

from ..counter.request import normalised
from ..errors import LockHeldError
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


def query_parameters() -> dict[str, str]:
    return normalised(request.args.to_dict(flat=False))


def private(response: Response) -> Response:
    """Whether an answer is given depends on who asks."""
    response.headers["Cache-Control"] = "private, no-cache"
    return response


def escape_query(endpoint: str | None, values: Any) -> None:
    """Escape what InvenioRDM's OAuth hook refuses, such as COUNTER's separator ``|``.

    As a URL value preprocessor, this runs before that hook.
    """
    request.query_string = quote(request.query_string, safe="%&=+").encode()

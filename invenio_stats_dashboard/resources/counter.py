"""``GET /api/stats/counter/<report>``: a COUNTER report as a file, for the dashboards."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from flask import Blueprint, Response, current_app, g, request

from ..counting.shapes import GLOBAL
from ..errors import LockHeldError
from ..locks import held
from ..reports.counter.request import normalised
from ..services.counter import CounterService
from .errors import ApiError, as_http_errors

blueprint = Blueprint(
    "invenio_stats_dashboard_counter", __name__, url_prefix="/stats/counter"
)

BUSY = "Other reports are being counted. Please try again in a minute."
_ROUNDS_OF_WAITING = 5


@contextmanager
def report_slot() -> Iterator[None]:
    """Keep reports from taking all web workers, or raise ``LockHeldError``."""
    slots = max(
        int(current_app.config["COMMUNITY_STATS_COUNTER_CONCURRENT_REPORTS"]), 1
    )
    with ExitStack() as stack:
        for attempt in range(slots * (1 + _ROUNDS_OF_WAITING)):
            name = f"community_stats_report:{attempt % slots}"
            try:
                stack.enter_context(
                    held(name, wait=0 if attempt < slots else 1 / slots)
                )
                break
            except LockHeldError:
                continue
        else:
            raise LockHeldError(BUSY)
        yield


def query_parameters() -> dict[str, str]:
    return normalised(request.args.to_dict(flat=False))


def private(response: Response) -> Response:
    """Whether an answer is given depends on who asks."""
    response.headers["Cache-Control"] = "private, no-cache"
    return response


@blueprint.get("/<report_id>")
def download(report_id: str) -> Response:
    """A COUNTER report as a JSON or TSV file, for whoever may see the dashboard."""
    service, params = CounterService(), query_parameters()
    format_ = params.pop("format", "json").lower()
    try:
        with as_http_errors():
            customer = service.customer(g.identity, params.pop("community_id", GLOBAL))
            with report_slot():
                file = service.export(
                    g.identity, report_id, format_, params, customer.scope
                )
    except LockHeldError as error:
        raise ApiError(503, BUSY) from error
    response = Response(file.chunks, mimetype=file.media_type)
    response.headers.set("Content-Disposition", "attachment", filename=file.name)
    return private(response)

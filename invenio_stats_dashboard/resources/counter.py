"""``GET /api/stats/counter/<report>``: a COUNTER report as a file, for the dashboards."""

from flask import Blueprint, Response, g

from ..catalog.series import GLOBAL
from ..errors import LockHeldError
from ..proxies import current_counter_service
from .request_handling import (
    BUSY,
    ApiError,
    as_http_errors,
    escape_query,
    private,
    query_parameters,
    report_slot,
)

blueprint = Blueprint(
    "invenio_stats_dashboard_counter", __name__, url_prefix="/stats/counter"
)
blueprint.url_value_preprocessor(escape_query)


@blueprint.get("/<report_id>")
def download(report_id: str) -> Response:
    """A COUNTER report as a JSON or TSV file, for whoever may see the dashboard."""
    service, params = current_counter_service, query_parameters()
    format_ = params.pop("format", "json").lower()
    community_id = params.pop("community_id", GLOBAL)
    try:
        with as_http_errors():
            # Whoever may not read the report is refused without waiting for a slot.
            service.customer(g.identity, community_id)
            with report_slot():
                file = service.export(
                    g.identity, report_id, format_, params, community_id
                )
    except LockHeldError as error:
        raise ApiError(503, BUSY) from error
    response = Response(file.chunks, mimetype=file.media_type)
    response.headers.set("Content-Disposition", "attachment", filename=file.name)
    return private(response)

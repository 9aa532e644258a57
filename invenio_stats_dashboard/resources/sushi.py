"""The SUSHI APIs under ``/api/stats/sushi``: ``rd1``'s, and Release 5.1's under ``/r51``."""

from typing import Any
from urllib.parse import urlencode

import orjson
from flask import Blueprint, Response, current_app, g, request
from werkzeug.exceptions import HTTPException, TooManyRequests

from ..catalog.series import GLOBAL
from ..counter import r51, serializers
from ..counter.availability import Availability
from ..counter.months import label, last_month
from ..counter.notices import Code, Notice, RefusalError
from ..counter.platform import THE_WORLD, Customer, Platform
from ..counter.report_types import R51, RD1, find_report_type, report_types_of
from ..errors import LockHeldError
from ..opensearch.formats import require_known_format
from ..proxies import current_counter_service
from ..queries.base import UnavailableError
from ..queries.explore.periods import stamp
from ..services.harvesters import customer_for, harvester
from ..utils import Json, now, today
from .request_handling import BUSY, escape_query, private, query_parameters, report_slot

blueprint = Blueprint(
    "invenio_stats_dashboard_sushi", __name__, url_prefix="/stats/sushi"
)
blueprint.url_value_preprocessor(escape_query)

_HTTP_STATUS = {
    Code.UNAVAILABLE: 503,
    Code.BUSY: 503,
    Code.TOO_MANY_REQUESTS: 429,
    Code.BAD_KEY: 401,
    Code.NOT_FOR_CUSTOMER: 403,
    Code.NO_GLOBAL_REPORTS: 403,
    Code.UNKNOWN_REPORT: 404,
}


def _json(body: Any, status: int = 200) -> Response:
    return private(Response(orjson.dumps(body), status, mimetype="application/json"))


def _refusal(code: Code, data: str) -> Response:
    notice = Notice(code, data)
    is_r51 = str(request.endpoint).rpartition(".")[2].startswith("r51_")
    body = notice.as_r51() if is_r51 else notice.as_rd1()
    response = _json(body, _HTTP_STATUS.get(code, 400))
    if response.status_code in (429, 503):
        response.headers["Retry-After"] = "60"
    return response


@blueprint.errorhandler(TooManyRequests)
@blueprint.errorhandler(Exception)
def _as_exception(error: Exception) -> Any:
    """A harvester understands the standard's exceptions, and nothing else."""
    if isinstance(error, RefusalError):
        return _refusal(error.notice.code, error.notice.data)
    if isinstance(error, LockHeldError):
        return _refusal(Code.BUSY, BUSY)
    if isinstance(error, TooManyRequests):
        return _refusal(Code.TOO_MANY_REQUESTS, f"The limit is {error.description}.")
    if isinstance(error, HTTPException):
        return error
    current_app.logger.exception("A SUSHI request failed.")
    return _refusal(Code.UNAVAILABLE, UnavailableError.description)


def _caller(release: str, *required: str) -> tuple[Any, Customer, dict[str, str]]:
    """Give who asks, for which customer, and the other parameters."""
    params = query_parameters()
    if release == RD1:
        # It knows no customers, so the whole site is the default.
        params.setdefault("customer_id", THE_WORLD)
    if missing := [name for name in ("customer_id", *required) if name not in params]:
        code = Code.MISSING_FILTER if release == RD1 else Code.INSUFFICIENT
        raise RefusalError(code, f"The request must give {' and '.join(missing)}.")
    params.pop("requestor_id", None)
    identity = harvester(g.identity, params.pop("api_key", None))
    customer_id = params.pop("customer_id")
    customer = customer_for(identity, customer_id)._replace(asked_as=customer_id)
    return identity, customer, params


def _report(release: str, report_id: str) -> Response:
    find_report_type(report_id, release)
    identity, customer, params = _caller(release, "begin_date", "end_date")
    with report_slot():
        report = current_counter_service.report(
            identity, report_id, params, customer.scope
        )
    if release == R51:
        report.header |= r51.institution(report.platform, customer)
    file = serializers.export(report, "json")
    response = Response(file.chunks, mimetype=file.media_type)
    if (offset := report.next_offset) is not None:
        query = urlencode({**query_parameters(), "offset": offset})
        response.headers["Link"] = f'<{request.base_url}?{query}>; rel="next"'
    return private(response)


def _service_status() -> tuple[str, bool, list[str]]:
    """Give the description, whether reports can be had, and what is amiss."""
    description = f"COUNTER reports of {Platform().name}"
    try:
        require_known_format()
        is_ready = Availability(GLOBAL).is_complete(last_month())
    except Exception:
        current_app.logger.exception("The SUSHI status could not be read.")
        return description, False, [UnavailableError.description]
    late = f"The use of {label(last_month())} is not yet aggregated."
    return description, True, [] if is_ready else [late]


@blueprint.get("/status")
def rd1_status() -> Response:
    """Whether the ``rd1`` service is active."""
    description, is_active, alerts = _service_status()
    status = {
        "description": description,
        "serviceactive": is_active,
        "alerts": [{"date-time": stamp(now()), "alert": alert} for alert in alerts],
    }
    return _json([status])


@blueprint.get("/reports")
def rd1_reports() -> Response:
    """The list of ``rd1`` reports."""
    _caller(RD1)
    reports = [
        {
            "report-name": report_type.name,
            "report-id": report_type.id,
            "release": RD1,
            "report-description": report_type.description,
            "path": f"/reports/{id_}",
        }
        for id_, report_type in report_types_of(RD1).items()
    ]
    return _json(reports)


@blueprint.get("/reports/<report_id>")
def rd1_report(report_id: str) -> Response:
    """The ``rd1`` dataset report, ``dsr``."""
    return _report(RD1, report_id)


@blueprint.get("/r51/status")
def r51_status() -> Response:
    """Whether the Release 5.1 service is active."""
    description, is_active, alerts = _service_status()
    status: Json = {"Description": description, "Service_Active": is_active}
    if record := Platform().registry_record:
        status["Registry_Record"] = record
    if alerts:
        status["Alerts"] = [{"Date_Time": stamp(now()), "Alert": a} for a in alerts]
    return _json([status])


@blueprint.get("/r51/members")
def r51_members() -> Response:
    """A customer's name and id."""
    _, customer, _ = _caller(R51)
    return _json(
        [{"Customer_ID": customer.id, **r51.institution(Platform(), customer)}]
    )


@blueprint.get("/r51/reports")
def r51_reports() -> Response:
    """The list of Release 5.1 reports, and the months that they can be had for."""
    identity, customer, _ = _caller(R51)
    months = current_counter_service.complete_months(identity, customer.scope)
    # The standard cannot say "none yet" but with a range that ends before it begins.
    first, last = (months[0], months[-1]) if months else (today(), last_month())
    reports = [
        {
            "Report_Name": report_type.name,
            "Report_ID": report_type.id,
            "Release": R51,
            "Report_Description": report_type.description,
            "Path": f"/r51/reports/{id_}",
            "First_Month_Available": label(first),
            "Last_Month_Available": label(last),
        }
        for id_, report_type in report_types_of(R51).items()
    ]
    return _json(reports)


@blueprint.get("/r51/reports/<report_id>")
def r51_report(report_id: str) -> Response:
    """A Release 5.1 report: ``pr``, ``pr_p1``, ``ir``, ``ir_a1`` or ``ir_m1``."""
    return _report(R51, report_id)

"""``GET /api/stats/badge.svg``."""

from flask import Blueprint, Response, current_app, request, session
from flask_babel import format_date
from invenio_i18n import gettext

from ..exports.badge import svg
from ..queries.explore.schema import Question
from ..services.badges import SECONDS, BadgeService
from ..subscriptions import wording
from ..utils import today
from .request_handling import ApiError, as_http_errors, escape_query, parameters

blueprint = Blueprint("invenio_stats_dashboard_badge", __name__, url_prefix="/stats")
blueprint.url_value_preprocessor(escape_query)


@blueprint.get("/badge.svg")
def badge() -> Response:
    """One figure as an image, as an anonymous reader would get it."""
    if not current_app.config["STATS_DASHBOARD_SHARING"]["badges"]:
        raise ApiError(404, "This site offers no badges.")
    # InvenioRDM takes the language from "ln".
    params = {name: own for name, own in parameters().items() if name != "ln"}
    with as_http_errors():
        question, value = BadgeService().badge(params)
    is_bytes = question.metrics[0].measure == "bytes"
    figure = (
        gettext("not counted yet") if value is None else wording.figure(value, is_bytes)
    )
    response = Response(svg(_label(question), figure), mimetype="image/svg+xml")
    # InvenioRDM's headers name a known reader, whose session may also choose the language.
    is_known = request.cookies or "Authorization" in request.headers
    response.headers["Cache-Control"] = (
        f"{'private' if is_known else 'public'}, max-age={SECONDS}"
    )
    response.vary.add("Accept-Language")
    response.add_etag()
    # An answer that anyone may keep must not carry a cookie.
    session.modified = False
    response.make_conditional(request)
    return response


def _label(question: Question) -> str:
    metric, span = question.metrics[0], question.span
    last = format_date(span.last_day)
    if question.period == "all" or metric.is_stock:
        is_now = span.last_day >= today()
        when = "" if is_now else gettext("up to %(day)s", day=last)
    else:
        when = f"{format_date(span.first_day)} \u2013 {last}"
    return ", ".join(filter(None, (str(metric.label), when)))

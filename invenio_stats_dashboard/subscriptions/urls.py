"""The addresses in a mail. A worker has no request, so they start with ``SITE_UI_URL``."""

from typing import Any

from flask import current_app
from itsdangerous import BadData, URLSafeSerializer

from ..catalog.series import GLOBAL
from .schedule import Period, Subscription

UNSUBSCRIBE = "invenio_stats_dashboard_subscriptions.unsubscribe"
_OWN = "invenio_stats_dashboard_user.stats"


def _absolute(endpoint: str, **values: Any) -> str:
    path = current_app.url_map.bind("").build(endpoint, values)
    return f"{current_app.config['SITE_UI_URL'].rstrip('/')}{path}"


def _signer() -> URLSafeSerializer:
    config = current_app.config
    keys = [*(config.get("SECRET_KEY_FALLBACKS") or ()), config["SECRET_KEY"]]
    return URLSafeSerializer(keys, salt="invenio-stats-dashboard.unsubscribe")


def unsubscribe_url(subscription: Subscription, language: str) -> str:
    return _absolute(UNSUBSCRIBE, token=_signer().dumps(subscription.id), ln=language)


def id_in(token: str) -> str | None:
    """Give the id of the subscription that a link ends, if the link is one of ours."""
    try:
        return str(_signer().loads(token))
    except (BadData, UnicodeError):
        return None


def record_url(record_id: str) -> str:
    return _absolute("invenio_app_rdm_records.record_detail", pid_value=record_id)


def dashboard_url(subscription: Subscription, period: Period) -> str:
    """Name a community by its UUID, which outlasts a renaming."""
    view = {
        "from": period.first,
        "to": period.last,
        "per": "day" if period.frequency == "monthly" else "week",
        "compare": "previous",
    }
    if subscription.scope != GLOBAL:
        endpoint = "invenio_stats_dashboard.community_stats_dashboard"
        return _absolute(endpoint, pid_value=subscription.scope, **view)
    if subscription.own and _OWN in current_app.view_functions:
        return _absolute(_OWN, **view)
    if subscription.own:
        view["f.owner"] = "me"
    return _absolute("invenio_stats_dashboard.global_stats_dashboard", **view)

"""A record's statistics, and the link on its landing page."""

from datetime import date
from typing import Any

from flask import Blueprint, Flask, current_app, g, redirect, render_template, url_for
from invenio_app_rdm.records_ui.views.records import (
    not_found_error,
    record_permission_denied_error,
    record_tombstone_error,
)
from invenio_i18n import gettext as _
from invenio_pidstore.errors import (
    PIDDeletedError,
    PIDDoesNotExistError,
    PIDUnregistered,
)
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_rdm_records.services.errors import RecordDeletedException
from invenio_records_resources.services.errors import (
    PermissionDeniedError,
    RecordPermissionDeniedError,
)
from sqlalchemy.exc import NoResultFound

from ..catalog.series import GLOBAL
from ..events import usage_log
from ..proxies import current_community_stats_service as service
from ..records import membership_log
from ..utils import Json, as_day, today
from . import standalone
from .menus import may_read_the_site
from .page_state import if_available

_SIDE_BAR = "APP_RDM_DETAIL_SIDE_BAR_TEMPLATES"
_INVENIO_FIGURES = "invenio_app_rdm/records/details/side_bar/metrics.html"
_LINK = "invenio_stats_dashboard/record_link.html"


def record_stats(pid_value: str) -> Any:
    """A record's figures, for whoever may see the record."""
    try:
        record = records.read(g.identity, pid_value)
    except NoResultFound:
        # A work's id leads to its latest version, as on the landing page.
        latest = records.read_latest(g.identity, pid_value)
        return redirect(url_for(".stats", pid_value=latest.id))
    template = current_app.config["STATS_DASHBOARD_PAGES"]["record"]["template"]
    data = record.to_dict()
    dashboard = _arguments(data)
    first_day = dashboard["options"]["earliest_day"]
    return render_template(
        template, record=data, first_day=first_day, dashboard=dashboard
    )


def record_embed(pid_value: str) -> Any:
    """A record's figures, or one widget of them, for a frame on another site."""

    def arguments() -> Json:
        found = _arguments(records.read(g.identity, pid_value).to_dict())
        found["options"]["heading_level"] = 1
        return found

    missing = PIDUnregistered, NoResultFound, RecordDeletedException
    return standalone.page(arguments, True, RecordPermissionDeniedError, *missing)


def _arguments(record: Json) -> Json:
    """Give the macro's arguments, if the reader may see the site's figures."""
    service.resolve_scope(g.identity, GLOBAL)
    work, version = {"parent": [record["parent"]["id"]]}, {"pid": [record["id"]]}
    return {
        "dashboard_config": {
            GLOBAL: current_app.config["STATS_DASHBOARD_RECORD_LAYOUT"]
        },
        "variants": [
            {"name": "all", "label": _("All versions"), "filters": work},
            {"name": "version", "label": _("This version"), "filters": version},
        ],
        "options": {
            "title": _("Statistics"),
            "subject": record["metadata"]["title"],
            "show_description": False,
            "default_range": "all",
            "earliest_day": if_available(lambda: _first_day(record)),
            "is_restricted": record["access"]["record"] != "public",
        },
    }


def _first_day(record: Json) -> date:
    """Give the day on which its work began here, or that of usage which was brought along."""
    work = record["parent"]["id"]
    created = membership_log.first_day({"term": {"parent_id": work}})
    used = usage_log.first_day(today(), {"term": {"parent_recid": work}})
    return min(filter(None, (created, used, as_day(record["created"]))))


def register(app: Flask, route: str) -> None:
    blueprint = Blueprint("invenio_stats_dashboard_record", __name__)
    blueprint.add_url_rule(route, "stats", record_stats)
    blueprint.add_url_rule(route.rstrip("/") + standalone.EMBED, "embed", record_embed)
    for handler, errors in (
        (not_found_error, (PIDDoesNotExistError, PIDUnregistered, NoResultFound)),
        (record_tombstone_error, (PIDDeletedError, RecordDeletedException)),
        (
            record_permission_denied_error,
            (PermissionDeniedError, RecordPermissionDeniedError),
        ),
    ):
        for error in errors:
            blueprint.register_error_handler(error, handler)
    app.register_blueprint(blueprint)
    app.add_template_global(may_read_the_site, "stats_dashboard_may_read")
    boxes = list(app.config.get(_SIDE_BAR, ()))
    if _LINK not in boxes:
        is_shown = _INVENIO_FIGURES in boxes
        boxes.insert(
            boxes.index(_INVENIO_FIGURES) + 1 if is_shown else len(boxes), _LINK
        )
        app.config[_SIDE_BAR] = boxes

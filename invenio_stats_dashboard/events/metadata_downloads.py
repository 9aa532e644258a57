"""Fetches of a record's export pages, for which InvenioRDM makes no event.

They travel in the queue of views, so that a site need not declare another. They lack a
view's ``recid`` there, so no other indexer could store one as a view.
"""

from typing import Any

from flask import Response, current_app, request
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_rdm_records.resources.stats import record_view_event_builder
from invenio_stats.proxies import current_stats

from ..catalog.documents import UsageEvent
from ..opensearch.bulk import action
from ..opensearch.install import mappings_are_ready
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import Json, as_day
from .builders import enrich_event

#: In a queued event, this holds the record's id and the name of the format.
EXPORT = "export"
_ENDPOINT = "invenio_app_rdm_records.record_export"


def queue_if_export(response: Response) -> Response:
    """Call this after each request of the UI application."""
    if request.endpoint == _ENDPOINT and response.status_code == 200:
        try:
            if "preview" not in request.args and mappings_are_ready():
                _queue(**request.view_args or {})
        except Exception:
            current_app.logger.exception("A metadata download could not be recorded.")
    return response


def _queue(pid_value: str, export_format: str, **more: Any) -> None:
    record = records.record_cls.pid.resolve(pid_value)
    if event := record_view_event_builder({}, current_app, record=record):
        event = enrich_event(event, current_app, record=record)
        event[EXPORT] = [event.pop("recid"), export_format]
        current_stats.publish(names.EVENT_TYPES["view"], [event])


def as_view(queued: Json) -> Any:
    """Give a queued event the form that InvenioRDM's preprocessors expect."""
    rest = {name: value for name, value in queued.items() if name != EXPORT}
    return rest | {"recid": queued[EXPORT][0], "via_api": False}


def index_action(id_: str, event: UsageEvent) -> bytes:
    year = as_day(event["timestamp"]).year
    return action("index", prefixed(f"{names.METADATA_DOWNLOADS}-{year}"), id_, event)

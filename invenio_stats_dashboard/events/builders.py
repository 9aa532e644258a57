"""The event builder that adds our fields while a record is viewed or downloaded."""

from typing import Any

from flask import current_app
from invenio_db import db

from ..catalog.breakdowns import FILE_TYPES
from ..opensearch.install import mappings_are_ready
from ..records.database import communities_of, load_files, owner_of
from ..records.describer import Describer
from ..utils import Json
from .fields import EventFields


def enrich_event(event: Json, sender_app: Any, **kwargs: Any) -> Json:
    """Add our fields. Where that cannot be, the event goes on plain, and a run adds them."""
    try:
        record = kwargs["record"]
        # An edit in progress must not lend its values to the published record's usage.
        is_edit = record.is_draft and record.is_published
        if not is_edit and mappings_are_ready():
            return event | _fields(event, record, kwargs.get("obj"))
    except Exception:
        current_app.logger.exception("A usage event could not be enriched.")
    return event


def _fields(event: Json, record: Any, obj: Any) -> Json:
    fields, describer = EventFields(), Describer(with_labels=False, for_usage=True)
    # A download counts under its own file's type, whatever else the record holds.
    needs_files = not event.get("file_key") or any(
        path.startswith("files.")
        for breakdown in fields.of_record
        if breakdown.name != FILE_TYPES
        for path in breakdown.fields
    )
    if needs_files or describer.looks_values_up:
        # Without the savepoint, a failed query of ours would fail InvenioRDM's next.
        with db.session.connection().begin_nested():
            found = describer(record, load_files([record.id]).get(record.id, []))
    else:
        found = describer(record, [])
    parent, is_draft = record.parent, record.is_draft and "file_id" in event
    placed = fields.placing(event, communities_of(parent), owner_of(parent), is_draft)
    return placed | fields.describing(event, found, obj and obj.mimetype)

"""The event builder that adds our fields while a record is viewed or downloaded."""

from typing import Any

from flask import current_app, has_request_context, request
from invenio_db import db

from ..catalog.breakdowns import FILE_TYPES
from ..catalog.marks import NOT_READ
from ..opensearch.install import mappings_are_ready
from ..records.database import communities_of, load_files
from ..records.describer import Describer
from ..records.description import NO_RECORD, Description
from ..utils import Json
from .fields import EventFields

#: The headers in which browsers say that nobody has asked for a page yet.
_PURPOSES = ("Sec-Purpose", "Purpose", "X-Purpose", "X-Moz")
#: Going through so many affiliations would show in a download's time, so a process does it
#: once for each revision of such a record.
_MANY_PEOPLE, _MEMORY = 200, 200
_of_large_records: dict[tuple[Any, ...], Description] = {}


def enrich_event(event: Json, sender_app: Any, **kwargs: Any) -> Json:
    """Add our fields. Where that cannot be, the event goes on plain, and a run adds them."""
    try:
        if mappings_are_ready():
            record, fields = kwargs["record"], EventFields()
            # A run could not find these out later, so they are kept if the rest fails.
            event = event | _of_the_request(record, kwargs.get("obj"))
            is_draft = record.is_draft and "file_id" in event
            placed = fields.placing(event, communities_of(record.parent), is_draft)
            # What a draft says has not been published.
            if record.is_draft:
                return event | placed | fields.describing({}, NO_RECORD)
            found = _described(event, record, fields)
            return event | placed | fields.describing(event, found)
    except Exception:
        current_app.logger.exception("A usage event could not be enriched.")
    return event


def _of_the_request(record: Any, obj: Any) -> Json:
    if not has_request_context():
        return {}
    purpose = " ".join(request.headers.get(name, "") for name in _PURPOSES).lower()
    if (
        request.method == "HEAD"
        or "prefetch" in purpose
        or "preview" in purpose
        or (obj and obj.bucket_id == getattr(record, "media_bucket_id", None))
    ):
        return {"left_out": NOT_READ}
    # InvenioRDM gives an item from inside an archive the size of the whole archive.
    is_part = "Range" in request.headers or "container" in (request.endpoint or "")
    return {"is_ranged": True} if obj and is_part else {}


def _described(event: Json, record: Any, fields: EventFields) -> Description:
    describer = Describer(with_labels=False, for_usage=True)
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
            return describer(record, load_files([record.id]).get(record.id, []))
    people = (record["metadata"].get(role, ()) for role in ("creators", "contributors"))
    if sum(map(len, people)) < _MANY_PEOPLE:
        return describer(record, [])
    key = record.id, record.revision_id, *((b.name, b.fields) for b in fields.of_record)
    if not (found := _of_large_records.get(key)):
        if len(_of_large_records) >= _MEMORY:
            _of_large_records.clear()
        found = _of_large_records[key] = describer(record, [])
    return found

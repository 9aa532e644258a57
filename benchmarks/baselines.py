"""What InvenioRDM and the engine do by themselves; our times are set against these."""

from invenio_db import db
from invenio_rdm_records.records.api import RDMRecord
from invenio_rdm_records.records.models import RDMRecordMetadata
from invenio_search import current_search_client as search
from invenio_stats.tasks import aggregate_events
from opensearchpy.helpers import bulk, scan
from sqlalchemy import select

from invenio_stats_dashboard.events import usage_log
from invenio_stats_dashboard.search_indices.templates import invenio_event_template

from .site import PREFIX

_SCRATCH = f"{PREFIX}scratch-"


def bare_scroll() -> int:
    """Read every event whole with InvenioRDM's client, in pages of 10,000."""
    return sum(1 for _ in scan(search, index=usage_log.alias(), size=10_000))


def scroll_and_write() -> int:
    """Copy every event as it is, into an index like its own."""
    written = 0
    for kind in usage_log.KINDS:
        mappings = invenio_event_template(kind)["mappings"]
        for index in search.indices.get_alias(index=usage_log.alias(kind)):
            copy = _SCRATCH + index
            settings = {"refresh_interval": -1}
            search.indices.create(copy, {"mappings": mappings, "settings": settings})
            actions = (
                {"_index": copy, "_id": hit["_id"], "_source": hit["_source"]}
                for hit in scan(search, index=index, size=10_000)
            )
            written += bulk(search, actions, chunk_size=5000)[0]
            search.indices.refresh(copy)
    return written


def remove_copies() -> None:
    search.indices.delete(f"{_SCRATCH}*")


def load_records() -> int:
    """Load every record with its parent and its files, by InvenioRDM's record class."""
    ids, files = list(db.session.scalars(select(RDMRecordMetadata.id))), 0
    for start in range(0, len(ids), 250):
        for record in RDMRecord.get_records(ids[start : start + 250]):
            files += bool(record.parent["id"]) and len(record.files.entries)
        db.session.expunge_all()
    return files


def invenio_aggregators() -> int:
    """Run InvenioRDM's two over all events, and count the events in what they wrote."""
    aggregate_events(["record-view-agg", "file-download-agg"])
    index = f"{PREFIX}stats-record-view,{PREFIX}stats-file-download"
    search.indices.refresh(index)
    body = {"size": 0, "aggs": {"events": {"sum": {"field": "count"}}}}
    return int(search.search(index=index, body=body)["aggregations"]["events"]["value"])

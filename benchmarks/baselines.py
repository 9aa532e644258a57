"""What InvenioRDM and the engine do by themselves; our times are set against these."""

from invenio_db import db
from invenio_rdm_records.records.api import RDMRecord
from invenio_rdm_records.records.models import RDMRecordMetadata
from invenio_search import current_search_client as search
from invenio_stats.tasks import aggregate_events
from sqlalchemy import select

from invenio_stats_dashboard.events import usage_log
from invenio_stats_dashboard.opensearch.bulk import BulkWriter, action
from invenio_stats_dashboard.opensearch.client import hits, pages
from invenio_stats_dashboard.runtime.gc_threshold import rare_collections
from invenio_stats_dashboard.search_indices.templates import invenio_event_template

from .site import PREFIX

_SCRATCH = f"{PREFIX}scratch-"


#: The fields of an event that counting needs.
_NEEDED = """timestamp recid parent_recid unique_id visitor_id unique_session_id size country
    referrer_host via_api is_robot is_machine is_draft community_ids resource_type access_status
    languages subjects publisher journal_title rights funders affiliations file_types"""
#: Ways to ask for them. The floor is the fastest.
READINGS = {
    "whole": {},
    "from the source": {"_source": _NEEDED.split()},
    "from doc values": {"_source": False, "docvalue_fields": _NEEDED.split()},
}


def bare_read(way: str) -> int:
    """Read every event and do nothing with it, with our own parser and prefetching."""
    with rare_collections():
        return sum(map(len, pages(usage_log.alias(), READINGS[way], 10_000)))


def read_and_write() -> int:
    """Copy every event as it is into an index like its own, with our reader and writer."""
    written = 0
    with rare_collections(), BulkWriter(senders=2) as bulk:
        for kind in usage_log.KINDS:
            mappings = invenio_event_template(kind)["mappings"]
            for index in search.indices.get_alias(index=usage_log.alias(kind)):
                copy, settings = _SCRATCH + index, {"refresh_interval": -1}
                search.indices.create(
                    copy, {"mappings": mappings, "settings": settings}
                )
                for hit in hits(index, {}):
                    bulk.add(action("index", copy, hit["_id"], hit["_source"]))
                    written += 1
    search.indices.refresh(f"{_SCRATCH}*")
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

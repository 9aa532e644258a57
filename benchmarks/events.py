"""Writes the workload's events in bulk, and weighs them."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from invenio_queues.proxies import current_queues
from invenio_search import current_search_client
from invenio_stats.processors import hash_id
from invenio_stats.proxies import current_stats

from invenio_stats_dashboard.events import usage_log
from invenio_stats_dashboard.opensearch.bulk import BulkWriter, action
from invenio_stats_dashboard.opensearch.client import refresh
from invenio_stats_dashboard.search_indices.names import EVENT_TYPES

from .workload import Record, enriched, queued


def store(
    events: Iterable[tuple[str, Record, dict]],
    enrich: bool,
    arriving: datetime | None = None,
) -> None:
    """Store events, by default as if each had been indexed soon after it happened."""
    aliases = {kind: usage_log.alias(kind) for kind in usage_log.KINDS}
    with BulkWriter() as bulk:
        for kind, record, event in events:
            moment = event["timestamp"]
            stamp = arriving or datetime.fromisoformat(moment) + timedelta(seconds=1)
            body = enriched(record, event) if enrich else dict(event)
            body["updated_timestamp"] = stamp.isoformat()
            index = f"{aliases[kind]}-{moment[:7]}"
            bulk.add(action("index", index, hash_id(moment, event), body))
    refresh(usage_log.alias())


def enqueue(events: Iterable[tuple[str, Record, dict]]) -> None:
    current_queues.declare()
    for kind, record, event in events:
        current_stats.publish(EVENT_TYPES[kind], [queued(record, event)])


def bytes_on_disk(index: str | None = None) -> int:
    """Add up the segments of some indices, by default the events'."""
    refresh(index := index or usage_log.alias())
    return sum(
        segment["size_in_bytes"]
        for own in current_search_client.indices.segments(index)["indices"].values()
        for copies in own["shards"].values()
        for segment in copies[0]["segments"].values()
        if segment["search"]
    )

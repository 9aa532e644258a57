"""Writes the workload's events in bulk, and reads them as plainly as can be."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from invenio_search import current_search_client
from invenio_stats.processors import hash_id
from opensearchpy.helpers import scan

from invenio_stats_dashboard.search_indices.bulk import BulkWriter, action
from invenio_stats_dashboard.search_indices.client import refresh
from invenio_stats_dashboard.usage import log

from .workload import Record, enriched


def store(
    events: Iterable[tuple[str, Record, dict]],
    enrich: bool,
    arriving: datetime | None = None,
) -> None:
    """Store events, by default as if each had been indexed soon after it happened."""
    aliases = {kind: log.alias(kind) for kind in log.KINDS}
    with BulkWriter() as bulk:
        for kind, record, event in events:
            moment = event["timestamp"]
            stamp = arriving or datetime.fromisoformat(moment) + timedelta(seconds=1)
            body = enriched(record, event) if enrich else dict(event)
            body["updated_timestamp"] = stamp.isoformat()
            index = f"{aliases[kind]}-{moment[:7]}"
            bulk.add(action("index", index, hash_id(moment, event), body))
    refresh(log.alias())


def bare_scroll() -> int:
    """Read every event whole with the host's client, in pages of 10,000."""
    return sum(1 for _ in scan(current_search_client, index=log.alias(), size=10_000))


def remove_marks() -> None:
    """Leave the events as the builders would have, for a run to mark."""
    current_search_client.update_by_query(
        index=log.alias(),
        body={
            "query": {"exists": {"field": "marks"}},
            "script": "ctx._source.remove('marks')",
        },
        scroll_size=5000,
        refresh=True,
    )

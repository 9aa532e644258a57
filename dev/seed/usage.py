"""Give the records a past of views and downloads, and aggregate it."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from flask import current_app
from invenio_access.permissions import system_identity
from invenio_rdm_records.services.tasks import StatsRDMReindexTask, reindex_stats
from invenio_search import current_search_client
from invenio_search.utils import prefix_index
from invenio_stats.processors import hash_id
from invenio_stats.proxies import current_stats
from opensearchpy.helpers import bulk

from invenio_stats_dashboard.events.factory import UsageEventFactory
from invenio_stats_dashboard.proxies import current_community_stats_service
from invenio_stats_dashboard.records.database import load_works
from invenio_stats_dashboard.records.describer import Describer
from invenio_stats_dashboard.records.selection import Selection

from ..machine import SetupError, say
from .install import process_index_queues, refresh_indices

EVENTS_PER_RECORD = 300
HOST_EVENTS = {"view": "record-view", "download": "file-download"}


def generate() -> None:
    """Usage ends with yesterday, so that today's figures are the visitor's own."""
    say("Making views and downloads")
    factory = UsageEventFactory(seed=1)
    today = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
    end = today - timedelta(seconds=1)
    if current_app.config["COMMUNITY_STATS_ENABLED"]:
        factory.generate(
            events_per_record=EVENTS_PER_RECORD,
            event_end_date=end.date(),
            enrich=True,
            uneven=True,
        )
    else:
        bulk(current_search_client, _stock_events(factory, end))
    refresh_indices()


def _stock_events(factory: UsageEventFactory, end: datetime) -> Iterator[dict]:
    """Events as a site without the package has them. `generate` would add mappings."""
    describer = Describer(with_labels=False)
    works = (w for ids in Selection().parents() for w in load_works(ids, describer))
    for work, version in ((w, v) for w in works for v in w.versions):
        life = version.created, min(end, version.deleted or end)
        for kind, event in factory.events(work, version, *life, EVENTS_PER_RECORD):
            del event["synthetic"]
            index = f"events-stats-{HOST_EVENTS[kind]}-{event['timestamp'][:7]}"
            yield {
                "_index": prefix_index(index),
                "_id": hash_id(event["timestamp"], event),
                "_source": {**event, "updated_timestamp": event["timestamp"]},
            }


def aggregate() -> None:
    if current_app.config["COMMUNITY_STATS_ENABLED"]:
        say("Aggregating")
        report = current_community_stats_service.aggregate_stats(
            system_identity, eager=True
        )
        if errors := {step["error"] for step in report["steps"].values()} - {None}:
            raise SetupError(f"The aggregation failed: {'; '.join(errors)}")
    say("Running InvenioRDM's own aggregations, for the landing pages")
    for event in HOST_EVENTS.values():
        _aggregate_for_host(current_stats.aggregations[f"{event}-agg"])
    refresh_indices()
    reindex_stats(*StatsRDMReindexTask["args"])
    process_index_queues()


def _aggregate_for_host(entry: Any) -> None:
    """InvenioRDM searches all months for each day; show it one month at a time."""
    aggregator = entry.cls(name=entry.name, **entry.params)
    now, months = datetime.now(UTC), f"{aggregator.event_index}-*"
    for index in current_search_client.indices.get_alias(index=months):
        first = datetime.strptime(index[-7:], "%Y-%m").replace(tzinfo=UTC)
        last = (first + timedelta(days=31)).replace(day=1) - timedelta(seconds=1)
        aggregator.event_index = index
        aggregator.run(first, last, update_bookmark=False)
    aggregator.bookmark_api.set_bookmark(now.isoformat())

"""What the pipeline's steps do, where that is more than one call."""

from typing import Any, NamedTuple

from flask import current_app
from invenio_stats.proxies import current_stats

from ..aggregations import CommunityEventsIndexAggregator
from ..aggregations.job import Job
from ..aggregations.record_aggregators import RecordsAggregator
from ..aggregations.usage_aggregators import UsageAggregator
from ..errors import WaitingError
from ..events.migration.months import last_ready_day
from ..events.migration.recovery import is_all_migrated
from ..events.migration.workers import migrate_pending
from ..search_indices import names
from ..search_indices.templates import configured_kinds


class Aggregators(NamedTuple):
    membership: list[Any]
    records: list[Any]
    usage: list[Any]
    added: list[Any]


def configured_aggregators() -> Aggregators:
    """Sort the entries of ``COMMUNITY_STATS_AGGREGATIONS``, as the site has them, by step."""
    left = {
        name: entry.cls(name=name, **entry.params)
        for name in current_app.config["COMMUNITY_STATS_AGGREGATIONS"]
        if (entry := current_stats.aggregations.get(name))
    }
    membership, records, usage = (
        [left.pop(n) for n, own in list(left.items()) if isinstance(own, cls)]
        for cls in (CommunityEventsIndexAggregator, RecordsAggregator, UsageAggregator)
    )
    # Every other step needs the membership log, so its entry cannot be dropped.
    membership = membership or [CommunityEventsIndexAggregator()]
    return Aggregators(membership, records, usage, list(left.values()))


def index_queued_events() -> int:
    stored, waits = 0, []
    errors: list[Exception] = []
    for kind in configured_kinds():
        entry = current_stats.events[names.EVENT_TYPES[kind]]
        try:
            indexer = entry.cls(**entry.params)
            stored += indexer.run()[0]
            errors += getattr(indexer, "faults", ())
            if reason := getattr(indexer, "locked_out", None):
                waits.append(reason)
        except Exception as error:
            errors.append(error)
    if errors:
        raise errors[0]
    if waits:
        raise WaitingError(waits[0])
    return stored


def migrate_old_events(job: Job) -> int:
    if is_all_migrated():
        return 0
    migrated = migrate_pending(job.max_batches)
    if (ready := last_ready_day(job.last_day)) < job.last_day:
        raise WaitingError(
            f"Usage after {ready} waits for the migration of its events; "
            "see `invenio community-stats usage-events status`."
        )
    return migrated

"""The ninth entry: brings the membership log up to date with the database."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from ..catalog.series import MEMBERSHIP_AGGREGATION
from ..opensearch.bulk import write
from ..records.backfill import backfill, is_complete, reconciled_action, sync_selection
from ..records.selection import Selection
from . import bookmarks
from .base import Aggregator
from .job import Job

#: A row carries the time of its change, which a long transaction commits much later.
_LONGEST_TRANSACTION = timedelta(minutes=30)


class CommunityEventsIndexAggregator(Aggregator):
    """Syncs whatever changed since its bookmark, or everything if it has none.

    ``delete`` removes its bookmarks only: removal dates exist nowhere but in the log.
    """

    def __init__(self, name: str = MEMBERSHIP_AGGREGATION, **params: Any) -> None:
        super().__init__(name, **params)

    @classmethod
    def run_together(cls, aggregators: Sequence[Any], job: Job) -> dict[str, int]:
        return {aggregator.name: aggregator._sync(job) for aggregator in aggregators}

    def _sync(self, job: Job) -> int:
        since = bookmarks.read([self.name], job.began).get(self.name)
        written = 0
        if since is None or job.ignore_bookmark or not is_complete():
            written, began = backfill(since, job.max_batches)
            # A backfill that was taken up again is as old as its first start.
            since = began if began < job.began else None
        if since:
            changed = Selection(changed_since=since - _LONGEST_TRANSACTION)
            written += sync_selection(changed, watched_since=since)
        if job.update_bookmark:
            bookmark = bookmarks.save_action(self.name, job.began)
            write([bookmark, reconciled_action(job.began)])
        return written

"""The ninth entry: brings the membership log up to date with the database."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from ..catalog.series import MEMBERSHIP_AGGREGATION
from ..errors import SetupPendingError
from ..opensearch import state
from ..opensearch.bulk import write
from ..records.backfill import (
    STATE,
    backfill,
    is_complete,
    is_upgraded,
    reconciled_action,
    sync_selection,
)
from ..records.selection import Selection
from ..records.vocabulary_changes import follow_vocabularies
from ..runtime.short_tasks import carried
from ..utils import as_moment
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
        run, written = carried(self.name), 0
        began = as_moment(run.setdefault("began", job.began.isoformat()))
        if "since" not in run:
            written, since = self._fill(job)
            run["since"] = since and since.isoformat()
        if since := run["since"] and as_moment(run["since"]):
            looked_from = since - _LONGEST_TRANSACTION
            written += sync_selection(Selection(changed_since=looked_from), since)
            written += follow_vocabularies(looked_from, since)
        if job.update_bookmark:
            write([bookmarks.save_action(self.name, began), reconciled_action(began)])
        return written

    def _fill(self, job: Job) -> tuple[int, datetime | None]:
        """Backfill if need be; count the events written, and say since when changes remain."""
        since = bookmarks.read([self.name], job.began).get(self.name)
        written, stored = 0, state.read(STATE)
        if since is None or job.ignore_bookmark or not is_complete(stored):
            written, began = backfill(since, job.max_batches)
            # A backfill that was taken up again is as old as its first start.
            since = began if began < job.began else None
        elif not is_upgraded(stored):
            # The log serves as it is meanwhile, so no other step waits for the rest.
            with suppress(SetupPendingError):
                written, _ = backfill(since, job.max_batches)
        return written, since

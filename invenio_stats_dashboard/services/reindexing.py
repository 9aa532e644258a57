"""The service that brings an existing site's events up to date."""

import re
from collections.abc import Iterable
from typing import Any

from celery import current_app as celery
from flask import current_app

from ..aggregations.job import Job
from ..aggregations.membership_aggregator import CommunityEventsIndexAggregator
from ..errors import InterruptedRunError, InvalidInputError, shown
from ..events.migration import run
from ..events.migration.months import Choice, Month
from ..events.migration.overview import overview
from ..events.migration.workers import migrate
from ..opensearch.capacity import require_capacity
from ..opensearch.install import outdated_templates, prepare_indices
from ..queries.progress import setup_state
from ..records import backfill
from ..runtime.transactions import short_transactions
from ..search_indices.names import EVENT_TYPES
from ..utils import Json
from .arguments import listed, require_manager

Names = Iterable[str] | None

_TASK = "invenio_stats_dashboard.tasks.reindex_usage_events"


class EventReindexingService:
    """Event types are ``view`` and ``download``, months ``YYYY-MM``; none means all.

    A month also names the yearly index that holds it.
    """

    @short_transactions()
    def reindex_events(
        self,
        identity: Any,
        event_types: Names = None,
        months: Names = None,
        max_batches: int | None = None,
        batch_size: int | None = None,
        max_memory_percent: float | None = None,
        delete_old_indices: bool = False,
        dry_run: bool = False,
        eager: bool = True,
    ) -> Json:
        """Backfill the membership log if need be, then migrate months, oldest first.

        Gives the ``months`` taken up, each with its ``state`` and ``error``, and why the
        run ``stopped`` early, if it did. Unless ``eager``, a Celery task does all that,
        and its ``task_id`` comes back.
        """
        require_manager(identity)
        choice = _choice(event_types, months)
        limits = _limits(max_batches, batch_size, max_memory_percent)
        if dry_run:
            rows = (
                r for r in overview() if Month(r["event_type"], r["index"]) in choice
            )
            left = [row for row in rows if row["state"] not in ("migrated", "current")]
            return {"months": left, "stopped": None, "backfill": backfill.position()}
        if not eager:
            task = celery.tasks[_TASK].delay(
                event_types=list(choice.kinds),
                months=list(choice.months),
                max_batches=limits.per_month,
                batch_size=limits.batch_size,
                max_memory_percent=limits.max_memory_percent,
                delete_old_indices=delete_old_indices,
            )
            return {"task_id": task.id}
        try:
            _complete_the_log(limits)
        except InterruptedRunError as error:
            return {"months": [], "stopped": str(error)}
        report = migrate(run.pending_months(choice), limits, not delete_old_indices)
        if delete_old_indices and not report["stopped"]:
            report["months"] += run.delete_backups(choice)
        return report

    def migration_status(self, identity: Any) -> list[Json]:
        """Describe every event index, oldest first."""
        require_manager(identity)
        return overview()

    def clear_bookmarks(
        self,
        identity: Any,
        event_types: Names = None,
        months: Names = None,
        fresh_start: bool = False,
    ) -> list[Json]:
        """Have months copied anew; ``fresh_start`` discards copies never swapped in."""
        require_manager(identity)
        return run.clear_bookmarks(_choice(event_types, months), fresh_start)

    def restore_events(
        self, identity: Any, event_types: Names = None, months: Names = None
    ) -> list[Json]:
        """Put the kept old indices back, with the events that have come since."""
        require_manager(identity)
        return run.restore_months(_choice(event_types, months))

    def plan_setup(self, identity: Any) -> Json:
        """Say what a set-up has left to do, and change nothing."""
        return {
            **self.reindex_events(identity, dry_run=True),
            "templates": sorted(outdated_templates()),
            "series": setup_state(),
        }


def _complete_the_log(limits: run.Limits) -> None:
    prepare_indices()
    if not backfill.is_complete():
        require_capacity(limits.max_memory_percent)
        # Through its aggregator, whose bookmark spares the next run a second pass.
        aggregator = CommunityEventsIndexAggregator()
        aggregator.run_together([aggregator], Job())


def _choice(event_types: Names, months: Names) -> Choice:
    choice = Choice(listed(event_types), listed(months))
    for kind in choice.kinds:
        if kind not in list(EVENT_TYPES):
            raise InvalidInputError(
                f"There is no event type {shown(kind)}; choose view or download."
            )
    for month in choice.months:
        is_text = isinstance(month, str)
        if not (is_text and re.fullmatch(r"[0-9]{4}(-(0[1-9]|1[0-2]))?", month)):
            raise InvalidInputError(f"{shown(month)} is not a month, as YYYY-MM.")
    return choice


def _limits(
    max_batches: int | None, batch_size: int | None, max_memory_percent: float | None
) -> run.Limits:
    if max_batches is None:
        max_batches = int(current_app.config["STATS_DASHBOARD_REINDEXING_MAX_BATCHES"])
    if batch_size is None:
        batch_size = run.configured_batch_size()
    if max_batches < 1:
        raise InvalidInputError("The number of batches must be 1 or more.")
    if not 1 <= batch_size <= 10_000:
        raise InvalidInputError("The batch size must be between 1 and 10,000.")
    if max_memory_percent is not None and not 0 < max_memory_percent <= 100:
        raise InvalidInputError("The memory limit must be above 0, and at most 100.")
    return run.Limits(batch_size, max_batches, None, max_memory_percent)

"""The hourly run. This is the only place that says in which order its steps are taken."""

from flask import current_app

from ..aggregations.job import Job
from ..aggregations.last_run import INDEXING, RunReport
from ..aggregations.lost_lock import recounting_if_lost
from ..errors import LockHeldError
from ..events.tool_hits import place_plain_hits
from ..importing import landing_pages
from ..runtime.locks import aggregation_lock
from . import steps
from .runner import Runner


def run_pipeline(job: Job) -> RunReport:
    """Take every step under the lock. One that fails does not keep the next from trying."""
    try:
        with aggregation_lock(), recounting_if_lost():
            run = Runner(job)
            # Store the queued views and downloads. This must work even without our templates.
            run.independent_step(INDEXING, steps.index_queued_events)
            aggregators = steps.configured_aggregators()
            # Bring the membership log up to date with the database.
            run.aggregate(aggregators.membership)
            # Count the six record series from that log.
            run.aggregate(aggregators.records)
            # Give their communities to the hits of tools that were stored without them.
            run.step("place-tool-hits", place_plain_hits)
            # Copy the events from before the installation into enriched indices.
            if aggregators.usage:
                run.step("migrate-usage-events", lambda: steps.migrate_old_events(job))
            # Flag the changed days' events, and count the two usage series from them.
            run.aggregate(aggregators.usage)
            # Give the landing pages the imported usage that has now been counted.
            if aggregators.usage:
                run.step(
                    "update-landing-pages",
                    lambda: landing_pages.update(job.ignore_bookmark),
                )
            # Run the aggregators that the site has added.
            run.aggregate(aggregators.added)

            return run.finish()
    except LockHeldError as error:
        current_app.logger.warning("The statistics run was skipped. %s", error)
        return {"skipped": True, "reason": str(error), "steps": {}}

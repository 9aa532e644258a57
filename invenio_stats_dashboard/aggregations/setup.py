"""The migration as a step of a run, so that a site sets itself up."""

from ..errors import InterruptedRunError, StatsError
from ..usage.migration.months import Choice
from ..usage.migration.parallel import migrate
from ..usage.migration.run import (
    Limits,
    configured_batch_size,
    pending_months,
)
from .job import Job


def migrate_old_months(job: Job) -> int:
    """Migrate as much as the job allows, oldest first, and count the months finished."""
    if not (months := pending_months(Choice())):
        return 0
    report = migrate(months, Limits(configured_batch_size(), in_all=job.max_batches))
    if report["stopped"]:
        raise InterruptedRunError(report["stopped"])
    if failed := [month for month in report["months"] if month["error"]]:
        raise StatsError(" ".join("{index}: {error}".format_map(m) for m in failed))
    return sum(month["state"] == "migrated" for month in report["months"])

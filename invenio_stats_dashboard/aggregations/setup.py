"""The migration as a step of a run, so that a site sets itself up."""

from ..errors import InterruptedRunError, StatsError
from ..usage.migration.months import Choice
from ..usage.migration.parallel import migrate
from ..usage.migration.run import (
    Limits,
    configured_batch_size,
    merge_stray_copies,
    pending_months,
)
from .job import Job


def migrate_old_months(job: Job) -> int:
    """Migrate as much as the job allows, oldest first, and count the months finished."""
    months = merge_stray_copies()
    if pending := pending_months(Choice()):
        limits = Limits(configured_batch_size(), in_all=job.max_batches)
        report = migrate(pending, limits)
        if report["stopped"]:
            raise InterruptedRunError(report["stopped"])
        months += report["months"]
    if failed := [month for month in months if month["error"]]:
        raise StatsError(" ".join("{index}: {error}".format_map(m) for m in failed))
    return sum(month["state"] == "migrated" for month in months)

"""The aggregation as a job type, to run or schedule from the administration panel."""

from celery import shared_task
from flask import current_app
from invenio_i18n import lazy_gettext as _
from invenio_jobs.jobs import JobType

from .aggregations.last_run import require_success
from .tasks import aggregate_community_record_stats


@shared_task(ignore_result=True)
def run_statistics_job(**options: object) -> None:
    """Do the hourly task's work, and fail if a step did: a job's run shows nothing else."""
    report = aggregate_community_record_stats(**options)
    for name, step in report["steps"].items():
        if not step["error"]:
            outcome = step.get("pending") or f"{step['written'] or 0} written"
            current_app.logger.info("%s: %s", name, outcome)
    require_success(report)


class AggregateStatisticsJob(JobType):
    id = "aggregate_community_stats"
    title = _("Aggregate statistics")
    description = _("Brings the statistics of the site and its communities up to date.")
    task = run_statistics_job

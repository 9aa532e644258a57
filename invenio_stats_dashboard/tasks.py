"""Celery tasks."""

from typing import Any
from uuid import UUID

from celery import shared_task
from flask import current_app
from invenio_access.permissions import system_identity
from opensearchpy import OpenSearchException

from .communities import reviews
from .config.statistics import CommunityStatsAggregationTask  # noqa: F401
from .datacite.options import has_token
from .errors import InterruptedRunError, LockHeldError, SearchEngineError
from .opensearch.formats import check_format
from .proxies import current_community_stats_service, current_event_reindexing_service
from .records.components import sync_now
from .runtime.sharing import help_with
from .runtime.short_tasks import short_task
from .services.datacite import DataCiteService
from .services.subscriptions import SubscriptionService
from .utils import Json


@shared_task(ignore_result=True)
def aggregate_community_record_stats(
    community_ids: list[str] | None = None,
    start_date: str | None = None,
    end_date: str | None = None,
    update_bookmark: bool = True,
    ignore_bookmark: bool = False,
    limit_catch_up: bool = True,
    catch_up_days: int | None = None,
    carried: Json | None = None,
) -> Json:
    """Index the queued events and run every aggregator, unless a run is under way.

    After a few minutes the task sends itself anew, with what it has ``carried`` so far.
    """
    config = current_app.config
    if not config["COMMUNITY_STATS_ENABLED"]:
        reason = "COMMUNITY_STATS_ENABLED is off."
        return {"skipped": True, "reason": reason, "steps": {}}
    if catch_up_days is None:
        catch_up_days = int(config["COMMUNITY_STATS_CATCHUP_INTERVAL"])
    with short_task(aggregate_community_record_stats, carried) as allowance:
        report = current_community_stats_service.aggregate_stats(
            system_identity,
            community_ids,
            start_date,
            end_date,
            eager=True,
            update_bookmark=update_bookmark,
            ignore_bookmark=ignore_bookmark,
            catch_up_days=catch_up_days if limit_catch_up else None,
        )
        if report["skipped"] and carried:
            # Another run took the lock between two of this one's tasks.
            allowance.goes_on_in = 60
    return report


@shared_task(ignore_result=True)
def reindex_usage_events(carried: Json | None = None, **options: Any) -> Json:
    """Migrate old events; the options are those of ``reindex_events``."""
    with short_task(reindex_usage_events, carried) as allowance:
        report = current_event_reindexing_service.reindex_events(
            system_identity, **options
        )
    if report["stopped"] and allowance.goes_on_in is None:
        current_app.logger.warning("The migration stopped. %s", report["stopped"])
    return report


@shared_task(ignore_result=True)
def help_with_run(run_id: str, share: Json | None = None) -> None:
    """Do one share of a run's work. If it is left undone, the run does it."""
    try:
        check_format()
        if share and help_with(run_id, share):
            current_app.logger.info("Statistics: did a share for %s.", share["made"][0])
    except InterruptedRunError as error:
        current_app.logger.warning("A statistics helper stopped. %s", error)


@shared_task(ignore_result=True)
def sync_membership_log(parent_uuids: list[str], record_ids: list[str]) -> None:
    """Log works that have just been published."""
    if current_app.config["COMMUNITY_STATS_ENABLED"]:
        sync_now(map(UUID, parent_uuids), record_ids)


# No run can find the moment out later, so this outlasts an outage of some hours.
@shared_task(
    ignore_result=True,
    autoretry_for=(OpenSearchException, SearchEngineError),
    retry_backoff=60,
    retry_backoff_max=1200,
    max_retries=40,
)
def note_submission(request_id: str, moment: str) -> None:
    """Keep the moment at which a draft was submitted for review."""
    if current_app.config["COMMUNITY_STATS_ENABLED"]:
        reviews.note_submission(request_id, moment)


@shared_task(ignore_result=True)
def submit_datacite_reports() -> list[Json]:
    """Send DataCite the months that are new or revised, if there is a token."""
    if not (current_app.config["COMMUNITY_STATS_ENABLED"] and has_token()):
        return []
    try:
        return DataCiteService().submit(system_identity)
    except LockHeldError as error:
        current_app.logger.warning("The submission to DataCite was skipped. %s", error)
        return []


# The limit frees a worker from a mail server that never greets it.
@shared_task(ignore_result=True, soft_time_limit=55 * 60)
def send_summaries() -> Json:
    """Send what is due. Whatever fails or is left over stays due for the next run."""
    if not current_app.config["COMMUNITY_STATS_ENABLED"]:
        return {}
    report = SubscriptionService().send_due(system_identity, max_seconds=45 * 60)
    if any(report.values()):
        current_app.logger.info("Summaries by e-mail: %s", report)
    return report

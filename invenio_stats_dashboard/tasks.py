"""Celery tasks."""

from typing import Any

from celery import shared_task
from flask import current_app
from invenio_access.permissions import system_identity

from .config.statistics import CommunityStatsAggregationTask
from .counting.shapes import Json
from .proxies import current_community_stats_service, current_event_reindexing_service

__all__ = [
    "CommunityStatsAggregationTask",
    "aggregate_community_record_stats",
    "reindex_usage_events",
]


@shared_task(ignore_result=True)
def aggregate_community_record_stats(
    community_ids: list[str] | None = None,
    start_date: str | None = None,
    end_date: str | None = None,
    update_bookmark: bool = True,
    ignore_bookmark: bool = False,
    limit_catch_up: bool = True,
) -> Json:
    """Index the queued events and run every aggregator, unless a run is under way."""
    config = current_app.config
    if not config["COMMUNITY_STATS_ENABLED"]:
        return {
            "skipped": True,
            "reason": "COMMUNITY_STATS_ENABLED is off.",
            "steps": {},
        }
    catch_up_days = int(config["COMMUNITY_STATS_CATCHUP_INTERVAL"])
    return current_community_stats_service.aggregate_stats(
        system_identity,
        community_ids,
        start_date,
        end_date,
        eager=True,
        update_bookmark=update_bookmark,
        ignore_bookmark=ignore_bookmark,
        catch_up_days=catch_up_days if limit_catch_up else None,
    )


@shared_task(ignore_result=True)
def reindex_usage_events(**options: Any) -> Json:
    """Migrate old events; the options are those of ``reindex_events``."""
    report = current_event_reindexing_service.reindex_events(system_identity, **options)
    if report["stopped"]:
        current_app.logger.warning("The migration stopped. %s", report["stopped"])
    return report

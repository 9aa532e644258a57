"""Exact growth and usage statistics, with dashboards, for InvenioRDM."""

from importlib import import_module
from typing import Any

from .catalog.series import SERIES

__version__ = "0.1.0"

#: The public names and their modules, which are imported on first use: most need Invenio.
_HOMES = {
    "InvenioStatsDashboard": "ext",
    "blueprint": "views",
    "CommunityStatsService": "services",
    "current_community_stats_service": "proxies",
    "EventReindexingService": "services",
    "current_event_reindexing_service": "proxies",
    "ExploreService": "services.explore",
    "current_explore_service": "proxies",
    "ExclusionService": "services.exclusions",
    "current_exclusion_service": "proxies",
    "CounterService": "services.counter",
    "current_counter_service": "proxies",
    "DataCiteService": "services.datacite",
    "SubscriptionService": "services.subscriptions",
    "CommunityStatsResultsQuery": "queries",
    "UsageEventFactory": "events.factory",
    "RecordCommunityEventComponent": "records.components",
    "RecordCommunityEventTrackingComponent": "records.components",
    "CommunityAcceptedEventComponent": "records.components",
    "register_aggregations": "aggregations",
    "CommunityEventsIndexAggregator": "aggregations",
    **{series.aggregator_class: "aggregations" for series in SERIES.values()},
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)

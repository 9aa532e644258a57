"""The current application's services."""

from typing import TYPE_CHECKING, Any

from flask import current_app
from werkzeug.local import LocalProxy

if TYPE_CHECKING:
    from .ext import InvenioStatsDashboard
    from .services import CommunityStatsService, EventReindexingService
    from .services.counter import CounterService
    from .services.exclusions import ExclusionService
    from .services.explore import ExploreService
    from .services.imports import ImportService


def _proxy(name: str | None = None) -> Any:
    return LocalProxy(lambda: current_app.extensions["invenio-stats-dashboard"], name)


current_stats_dashboard: "InvenioStatsDashboard" = _proxy()
current_community_stats_service: "CommunityStatsService" = _proxy("service")
current_event_reindexing_service: "EventReindexingService" = _proxy(
    "reindexing_service"
)
current_explore_service: "ExploreService" = _proxy("explore_service")
current_exclusion_service: "ExclusionService" = _proxy("exclusion_service")
current_counter_service: "CounterService" = _proxy("counter_service")
current_import_service: "ImportService" = _proxy("import_service")

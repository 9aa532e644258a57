"""The current application's services."""

from typing import TYPE_CHECKING, cast

from flask import current_app
from werkzeug.local import LocalProxy

if TYPE_CHECKING:
    from .services import CommunityStatsService, EventReindexingService
    from .services.counter import CounterService
    from .services.exclusions import ExclusionService
    from .services.explore import ExploreService

current_community_stats_service = cast(
    "CommunityStatsService",
    LocalProxy(lambda: current_app.extensions["invenio-stats-dashboard"].service),
)

current_event_reindexing_service = cast(
    "EventReindexingService",
    LocalProxy(
        lambda: current_app.extensions["invenio-stats-dashboard"].reindexing_service
    ),
)

current_explore_service = cast(
    "ExploreService",
    LocalProxy(
        lambda: current_app.extensions["invenio-stats-dashboard"].explore_service
    ),
)

current_exclusion_service = cast(
    "ExclusionService",
    LocalProxy(
        lambda: current_app.extensions["invenio-stats-dashboard"].exclusion_service
    ),
)

current_counter_service = cast(
    "CounterService",
    LocalProxy(
        lambda: current_app.extensions["invenio-stats-dashboard"].counter_service
    ),
)

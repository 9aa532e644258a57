"""The current application's services."""

from typing import TYPE_CHECKING, cast

from flask import current_app
from werkzeug.local import LocalProxy

if TYPE_CHECKING:
    from .services import CommunityStatsService, EventReindexingService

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

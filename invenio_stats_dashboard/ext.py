"""The Flask extension. Nothing here talks to OpenSearch, so start-up never waits for it."""

from flask import Flask

from . import registration
from .events import addresses, user_agents
from .resources import init_api
from .search_indices.templates import check_event_fields
from .services import CommunityStatsService, EventReindexingService
from .services.counter import CounterService
from .services.exclusions import ExclusionService
from .services.explore import ExploreService
from .services.imports import ImportService
from .settings import breakdowns, excess_limits, load_defaults


class InvenioStatsDashboard:
    """Registers the package with an InvenioRDM application."""

    def __init__(self, app: Flask | None = None) -> None:
        self.service = CommunityStatsService()
        self.reindexing_service = EventReindexingService()
        self.explore_service = ExploreService()
        self.exclusion_service = ExclusionService()
        self.import_service = ImportService()
        self.counter_service = CounterService()
        #: What is odd about the site's settings, though the package works with them.
        self.warnings: list[str] = []
        if app:
            self.init_app(app)

    def init_app(self, app: Flask) -> None:
        load_defaults(app)
        app.extensions["invenio-stats-dashboard"] = self
        if app.config["COMMUNITY_STATS_ENABLED"]:
            breakdowns(app)  # A mistake in them should show now, not in a worker's log.
            user_agents.check_settings(app)
            addresses.check_settings(app)
            excess_limits(app)
            self.warnings = registration.register_events(app)
            for warning in self.warnings:
                app.logger.warning("Statistics: %s", warning)
            registration.keep_queued_events(app)
            registration.register_aggregations_and_queries(app)
            registration.register_schedule(app)


def finalize_app(app: Flask) -> None:
    if app.config["COMMUNITY_STATS_ENABLED"]:
        from .views import init_ui

        with app.app_context():
            check_event_fields()
        registration.finalize(app)
        init_ui(app)


def api_finalize_app(app: Flask) -> None:
    if app.config["COMMUNITY_STATS_ENABLED"]:
        registration.finalize(app)
        init_api(app)

"""Settings for what is counted, when, and who may read it."""

from typing import Any

from celery.schedules import crontab
from invenio_i18n import lazy_gettext as _

from ..catalog.series import MEMBERSHIP_AGGREGATION, SERIES

COMMUNITY_STATS_ENABLED = True
"""Off: no component, builder, task, route or menu, and commands say so."""

COMMUNITY_STATS_SCHEDULED_TASKS_ENABLED = True
"""Off: the hourly run, e-mail summaries and DataCite submissions stop; commands still
work."""

CommunityStatsAggregationTask = {
    "task": "invenio_stats_dashboard.tasks.aggregate_community_record_stats",
    # Between InvenioRDM's own statistics tasks, which run at :00, :25 and :55.
    "schedule": crontab(minute=40),
    "args": (),
}

COMMUNITY_STATS_CELERYBEAT_SCHEDULE = {
    "stats-aggregate-community-record-stats": {**CommunityStatsAggregationTask},
}
"""Merged into ``CELERY_BEAT_SCHEDULE``."""

COMMUNITY_STATS_CATCHUP_INTERVAL = 365
"""How many days never aggregated before one scheduled run takes on. Late events
and edits revise shown days at once. Also read as ``STATS_DASHBOARD_CATCHUP_INTERVAL``."""

STATS_DASHBOARD_LOCK_CONFIG = {
    "enabled": True,
    "lock_timeout": 86400,
    "lock_name": "community_stats_aggregation",
}
"""The lock around a run. ``lock_timeout`` caps one run, in seconds. A run that finds
the lock held warns and skips; a dead worker frees it within 120 seconds."""

COMMUNITY_STATS_TOP_SUBCOUNT_LIMIT = 20
"""How many values a top list holds."""

COMMUNITY_STATS_PUBLISHED_DAILY_FROM_YEAR = 2010
"""A publication date before this year counts on 1 January of its year."""

COMMUNITY_STATS_EARLIEST_EVENT_DATE = "2000-01-01"
"""A view or download dated earlier is reported as a fault, and not counted."""

COMMUNITY_STATS_PAGE_SIZE = 5000
"""How many events one request to OpenSearch reads, at most 10,000."""

COMMUNITY_STATS_MAX_ANSWER_SIZE = 200_000
"""How many documents and subcount items, together, the series queries of one request
may return."""

COMMUNITY_STATS_PERMISSION_POLICY = (
    "invenio_stats_dashboard.permissions.CommunityStatsPermissionPolicy"
)
"""The class, or its import path, that decides who reads and runs statistics."""


def _breakdown(label: Any, field: str, shown: str = "", **more: Any) -> dict[str, Any]:
    return {"field": field, "label": label, "display_field": shown or field, **more}


_CREATORS = "metadata.creators.affiliations.name"
_CONTRIBUTORS = "metadata.contributors.affiliations.name"

COMMUNITY_STATS_SUBCOUNT_CONFIGS: dict[str, dict[str, Any] | None] = {
    "by_resource_types": _breakdown(
        _("Resource type"),
        "metadata.resource_type.id",
        "metadata.resource_type.title",
        snapshot_type="all",
        event_field="resource_type",
    ),
    "by_access_statuses": _breakdown(
        _("Access status"),
        "access.status",
        snapshot_type="all",
        event_field="access_status",
    ),
    "by_rights": _breakdown(
        _("Licence"), "metadata.rights.id", "metadata.rights.title", snapshot_type="all"
    ),
    "by_file_types": _breakdown(
        _("File type"), "files.entries.ext", snapshot_type="all"
    ),
    "by_languages": _breakdown(
        _("Language"), "metadata.languages.id", "metadata.languages.title"
    ),
    "by_subjects": _breakdown(_("Subject"), "metadata.subjects.subject"),
    "by_publishers": _breakdown(
        _("Publisher"), "metadata.publisher", event_field="publisher"
    ),
    "by_periodicals": _breakdown(
        _("Periodical"),
        "custom_fields.journal:journal.title",
        event_field="journal_title",
    ),
    "by_funders": _breakdown(_("Funder"), "metadata.funding.funder.name"),
    "by_affiliations": {
        "field": [_CREATORS, _CONTRIBUTORS],
        "label": _("Affiliation"),
        "display_field": [_CREATORS, _CONTRIBUTORS],
    },
    "by_affiliations_creator": _breakdown(
        _("Creator affiliation"), _CREATORS, only="records"
    ),
    "by_affiliations_contributor": _breakdown(
        _("Contributor affiliation"), _CONTRIBUTORS, only="records"
    ),
    "by_countries": _breakdown(_("Country"), "country", only="visits"),
    "by_referrers": _breakdown(_("Referrer"), "referrer_host", only="visits"),
}
"""The breakdowns. ``field``, ``label`` and ``display_field`` make a new one;
``None`` drops one of these."""

_AGGREGATORS = {
    MEMBERSHIP_AGGREGATION: "CommunityEventsIndexAggregator",
    **{series.aggregation: series.aggregator_class for series in SERIES.values()},
}

COMMUNITY_STATS_AGGREGATIONS = {
    name: {
        # InvenioRDM wants a template folder for each entry. This one is empty:
        # the templates depend on the settings, and are put before each write.
        "templates": "invenio_stats_dashboard.search_indices",
        "cls": f"invenio_stats_dashboard.aggregations:{cls}",
        "params": {},
    }
    for name, cls in _AGGREGATORS.items()
}
"""Merged into ``STATS_AGGREGATIONS``, and run in this order. A site may replace entries."""


def _query(cls: str, **params: Any) -> dict[str, Any]:
    return {"cls": f"invenio_stats_dashboard.queries:{cls}", "params": params}


COMMUNITY_STATS_QUERIES = {
    **{
        series.stat: _query("CommunitySeriesQuery", series=series.key)
        for series in SERIES.values()
    },
    "community-stats": _query("CommunityStatsResultsQuery"),
    "global-stats": _query("CommunityStatsResultsQuery", is_global=True),
    "community-stats-progress": _query("CommunityProgressQuery"),
    "community-explore-aggregate": _query("ExploreAggregateQuery"),
    "community-explore-timeseries": _query("ExploreTimeseriesQuery"),
    "community-explore-breakdown": _query("ExploreBreakdownQuery"),
}
"""Merged into ``STATS_QUERIES``. An entry without a ``permission_factory`` gets
one that asks ``COMMUNITY_STATS_PERMISSION_POLICY``. A site may replace entries."""

"""Settings for what is counted, when, and who may read it."""

from typing import Any

from celery.schedules import crontab
from invenio_i18n import lazy_gettext as _

from ..catalog.series import MEMBERSHIP_AGGREGATION, SERIES

COMMUNITY_STATS_ENABLED = True
"""Whether the package is active. If this is ``False``, it records nothing and adds no
tasks, pages or menu items. Its commands only report that it is switched off."""

COMMUNITY_STATS_SCHEDULED_TASKS_ENABLED = True
"""Whether the hourly run, the e-mail summaries and the submissions to DataCite start
automatically. The commands work even if this is ``False``."""

CommunityStatsAggregationTask = {
    "task": "invenio_stats_dashboard.tasks.aggregate_community_record_stats",
    # Between InvenioRDM's own statistics tasks, which run at :00, :25 and :55.
    "schedule": crontab(minute=40),
    "args": (),
}

COMMUNITY_STATS_CELERYBEAT_SCHEDULE = {
    "stats-aggregate-community-record-stats": {**CommunityStatsAggregationTask},
}
"""The schedule of the hourly run. It is added to ``CELERY_BEAT_SCHEDULE``."""

COMMUNITY_STATS_CATCHUP_INTERVAL = 365
"""The most days of history that one scheduled run aggregates. Later runs do the rest. Days
that were already counted are corrected at once after late events or edits. The name
``STATS_DASHBOARD_CATCHUP_INTERVAL`` works too."""

STATS_DASHBOARD_LOCK_CONFIG = {
    "enabled": True,
    "lock_timeout": 86400,
    "lock_name": "community_stats_aggregation",
}
"""The lock that allows only one run at a time. A second run logs a warning and does
nothing. ``lock_timeout`` is the longest time that a command or a task may hold it, in seconds.
If a worker dies, its lock is released within 120 seconds."""

COMMUNITY_STATS_TOP_SUBCOUNT_LIMIT = 20
"""The number of entries in a top list, such as the most viewed subjects."""

COMMUNITY_STATS_PUBLISHED_DAILY_FROM_YEAR = 2010
"""A publication date before this year is counted as 1 January of its year."""

COMMUNITY_STATS_EARLIEST_EVENT_DATE = "2000-01-01"
"""A view or download before this date is not counted, and ``status`` reports it."""

COMMUNITY_STATS_PAGE_SIZE = 5000
"""The most documents that one request to OpenSearch reads, up to 10,000. Views and
downloads are read at most 2,000 at a time. A run counts up to 60 times this many together, so
a lower number saves memory."""

COMMUNITY_STATS_MAX_ANSWER_SIZE = 200_000
"""The largest answer that the series API gives to one request. The size is the number of
documents plus the number of breakdown entries in them."""

COMMUNITY_STATS_PERMISSION_POLICY = (
    "invenio_stats_dashboard.permissions.CommunityStatsPermissionPolicy"
)
"""The class that decides who may read and manage statistics, or its import path."""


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
"""The breakdowns, such as by subject or by country. To add one, give it a ``field``, a
``label`` and a ``display_field``. To remove one, set its entry to ``None``."""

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
"""The aggregations that a run carries out. They are added to ``STATS_AGGREGATIONS``. You
can replace an entry, or add your own, which runs after these."""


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
    "community-stats-notes": _query("CommunityNotesQuery"),
    "community-explore-aggregate": _query("ExploreAggregateQuery"),
    "community-explore-timeseries": _query("ExploreTimeseriesQuery"),
    "community-explore-breakdown": _query("ExploreBreakdownQuery"),
}
"""The queries of the API. They are added to ``STATS_QUERIES``, and you can replace any of
them. An entry without a ``permission_factory`` uses
``COMMUNITY_STATS_PERMISSION_POLICY``."""

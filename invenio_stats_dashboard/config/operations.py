"""Settings for monitoring, and for the record, user and community settings pages."""

COMMUNITY_STATS_STALE_AFTER_HOURS = 3
"""``status`` reports a series as out of date after this many hours without an update."""

COMMUNITY_STATS_KNOWN_GAPS: list[str] = []
"""The months (``"2019-03"``) and years (``"2018"``) whose usage events you know to be lost.
``status`` and ``verify`` fail if InvenioRDM's own figures include events that are no longer
stored, except in these periods."""

STATS_DASHBOARD_PAGES = {
    "record": {
        "route": "/records/<pid_value>/stats",
        "template": "invenio_stats_dashboard/record_stats.html",
    },
    "user": {
        "route": "/me/stats",
        "template": "invenio_stats_dashboard/user_stats.html",
    },
    "community_settings": {
        "route": "/communities/<pid_value>/settings/stats",
        "template": "invenio_stats_dashboard/community_settings.html",
    },
}
"""The URL path and template of a record's statistics, a user's statistics and a community's
settings. To remove a page and the links to it, set its entry to ``None``."""

"""Settings for watching over the site, and for the pages in its other parts."""

COMMUNITY_STATS_STALE_AFTER_HOURS = 3
"""``status`` fails when a series has not been brought up to date for so long."""

COMMUNITY_STATS_KNOWN_GAPS: list[str] = []
"""Months (``"2019-03"``) and years (``"2018"``) whose usage events are known to be gone.

``status`` and ``verify`` fail while InvenioRDM's own figures count events that are no
longer stored. For the periods listed here they do not.
"""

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
"""The further pages. ``None`` for one removes it, and the links that lead to it."""

"""Settings for submitting reports to DataCite."""

from celery.schedules import crontab

COMMUNITY_STATS_DATACITE_TOKEN: str | None = None
"""The token that DataCite issued for usage reports. Without one, nothing is sent."""

COMMUNITY_STATS_DATACITE_URL = "https://api.datacite.org"
"""The hub. Each address has its own record of what was sent."""

COMMUNITY_STATS_DATACITE_FIRST_MONTH: str | None = None
"""The first month to send, as ``YYYY-MM``. By default it is the last one that had ended
when submissions began."""

COMMUNITY_STATS_DATACITE_LIMITS = {
    "plain_bytes": 10_000_000,
    "part_datasets": 50_000,
    "part_bytes": 100_000_000,
    "timeout_seconds": 300,
    "settle_seconds": 900,
    "recheck_days": 30,
}
"""A report above ``plain_bytes`` is compressed, and one above a ``part_`` limit is split.
A split report whose answer was lost is left alone for ``settle_seconds``. A month whose
usage has not changed is made and compared again after ``recheck_days``."""

COMMUNITY_STATS_DATACITE_CELERYBEAT_SCHEDULE = {
    "stats-submit-datacite-reports": {
        "task": "invenio_stats_dashboard.tasks.submit_datacite_reports",
        # Daily, for retries and revisions. An unchanged month is sent only once.
        "schedule": crontab(hour=4, minute=10),
        "args": (),
    },
}
"""Merged into ``CELERY_BEAT_SCHEDULE`` once there is a token."""

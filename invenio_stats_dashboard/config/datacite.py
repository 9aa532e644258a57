"""Settings for submitting reports to DataCite."""

from celery.schedules import crontab

COMMUNITY_STATS_DATACITE_TOKEN: str | None = None
"""The token that DataCite issued for usage reports. Without one, nothing is sent."""

COMMUNITY_STATS_DATACITE_URL = "https://api.datacite.org"
"""The URL to which reports are sent. What was sent is recorded separately for each URL."""

COMMUNITY_STATS_DATACITE_FIRST_MONTH: str | None = None
"""The first month to send, as ``YYYY-MM``. If it is not set, the first month is the last
one that had ended when submissions began."""

COMMUNITY_STATS_DATACITE_LIMITS = {
    "plain_bytes": 10_000_000,
    "part_datasets": 50_000,
    "part_bytes": 100_000_000,
    "timeout_seconds": 300,
    "settle_seconds": 900,
    "recheck_days": 30,
}
"""The limits for sending reports. A report larger than ``plain_bytes`` is compressed. One
that exceeds ``part_datasets`` or ``part_bytes`` is split into parts. If DataCite's answer
to a split report is lost, the next attempt waits for ``settle_seconds``. After
``recheck_days``, a month's report is made and compared again even if its usage is
unchanged."""

COMMUNITY_STATS_DATACITE_CELERYBEAT_SCHEDULE = {
    "stats-submit-datacite-reports": {
        "task": "invenio_stats_dashboard.tasks.submit_datacite_reports",
        # Daily, for retries and revisions. An unchanged month is sent only once.
        "schedule": crontab(hour=4, minute=10),
        "args": (),
    },
}
"""The schedule for sending reports. It is added to ``CELERY_BEAT_SCHEDULE`` if a token is
set."""

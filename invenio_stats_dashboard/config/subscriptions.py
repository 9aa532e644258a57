"""Settings for the summaries that are sent by e-mail."""

from celery.schedules import crontab

COMMUNITY_STATS_SUBSCRIPTIONS_ENABLED = True
"""Off: dashboards offer no subscription and nothing is sent. Existing subscriptions are
kept, and the links that end them still work."""

COMMUNITY_STATS_SUBSCRIPTIONS_CELERYBEAT_SCHEDULE = {
    "stats-send-summaries": {
        "task": "invenio_stats_dashboard.tasks.send_summaries",
        # Half an hour after the aggregation.
        "schedule": crontab(minute=10),
    },
}
"""Merged into ``CELERY_BEAT_SCHEDULE``. Each run sends what is due, and so is the retry
of the one before."""

COMMUNITY_STATS_SUBSCRIPTIONS_TOP_RECORDS = 5
"""How many records each of the mail's two lists names."""

STATS_DASHBOARD_SUBSCRIPTION_ROUTES = {
    "subscription": "/stats/subscription",
    "unsubscribe": "/stats/unsubscribe/<token>",
}
"""The address that the dashboards' E-mail button calls, and that of the link in a mail."""

STATS_DASHBOARD_SUBSCRIPTION_TEMPLATES = {
    "text": "invenio_stats_dashboard/mail/summary.txt",
    "html": "invenio_stats_dashboard/mail/summary.html",
    "unsubscribe": "invenio_stats_dashboard/unsubscribe.html",
}
"""The mail's two bodies, and the page that its link opens."""

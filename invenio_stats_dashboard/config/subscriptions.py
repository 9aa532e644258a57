"""Settings for the summaries that are sent by e-mail."""

from celery.schedules import crontab

COMMUNITY_STATS_SUBSCRIPTIONS_ENABLED = True
"""Whether readers can subscribe to summaries by e-mail. If this is ``False``, nothing is
sent, but existing subscriptions are kept, and their unsubscribe links still work."""

COMMUNITY_STATS_SUBSCRIPTIONS_CELERYBEAT_SCHEDULE = {
    "stats-send-summaries": {
        "task": "invenio_stats_dashboard.tasks.send_summaries",
        # Half an hour after the aggregation.
        "schedule": crontab(minute=10),
    },
}
"""The schedule for sending summaries. It is added to ``CELERY_BEAT_SCHEDULE``. Each run
sends every summary that is due, including those that an earlier run could not send."""

COMMUNITY_STATS_SUBSCRIPTIONS_TOP_RECORDS = 5
"""The number of works in each of the two top lists in a summary."""

STATS_DASHBOARD_SUBSCRIPTION_ROUTES = {
    "subscription": "/stats/subscription",
    "unsubscribe": "/stats/unsubscribe/<token>",
}
"""The URL paths of the dashboards' E-mail button and of a summary's unsubscribe link."""

STATS_DASHBOARD_SUBSCRIPTION_TEMPLATES = {
    "text": "invenio_stats_dashboard/mail/summary.txt",
    "html": "invenio_stats_dashboard/mail/summary.html",
    "unsubscribe": "invenio_stats_dashboard/unsubscribe.html",
}
"""The templates of a summary as plain text and as HTML, and of the unsubscribe page."""

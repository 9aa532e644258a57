"""The Celery task that sends summaries by e-mail."""

from celery import shared_task
from flask import current_app
from invenio_access.permissions import system_identity

from .counting.shapes import Json
from .services.subscriptions import SubscriptionService


# The limit frees a worker from a mail server that never greets it.
@shared_task(ignore_result=True, soft_time_limit=55 * 60)
def send_summaries() -> Json:
    """Send what is due. Whatever fails or is left over stays due for the next run."""
    if not current_app.config["COMMUNITY_STATS_ENABLED"]:
        return {}
    report = SubscriptionService().send_due(system_identity, max_seconds=45 * 60)
    if any(report.values()):
        current_app.logger.info("Summaries by e-mail: %s", report)
    return report

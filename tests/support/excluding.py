"""An exclusion that no run has followed yet."""

from invenio_access.permissions import system_identity

from invenio_stats_dashboard import current_exclusion_service

from .visits import VIEWS


def exclude_the_first_of_two_views(site):
    """A record's views of 2 and 5 March have been counted, and the first is then excluded."""
    record = site.deposit()
    site.view(record, visitor="crawler", at="2025-03-02")
    site.view(record, at="2025-03-05")
    site.run(at="2025-03-10")
    site.run(at="2025-03-10 13:00")
    first = min(site.documents(VIEWS), key=lambda event: event["timestamp"])
    current_exclusion_service.exclude(
        system_identity, visitor_ids=[first["visitor_id"]], reason="A crawler"
    )

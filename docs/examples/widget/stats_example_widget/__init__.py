"""A widget for invenio-stats-dashboard."""

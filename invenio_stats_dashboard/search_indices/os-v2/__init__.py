"""Empty on purpose: invenio-stats wants a template folder for each aggregation."""

"""The hourly run, and the report of how far it has come."""

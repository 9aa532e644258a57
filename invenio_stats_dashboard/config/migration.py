"""Settings for the migration of old events, and for sparing the cluster."""

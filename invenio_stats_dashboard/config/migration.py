"""Settings for the migration of old events, and for sparing the cluster."""

STATS_DASHBOARD_REINDEXING_MAX_BATCHES = 1000
"""How many batches ``usage-events migrate`` copies of each month. A scheduled run
copies so many in all, and backfills so many batches of 250 works."""

STATS_DASHBOARD_REINDEXING_BATCH_SIZE = 5000
"""How many events the migration reads or writes in one request, at most 10,000."""

STATS_DASHBOARD_REINDEXING_MAX_MEMORY_PERCENT = 85
"""Backfill, migration and aggregation stop if the heap of an OpenSearch node, less its
young generation, stays fuller than this for 15 seconds. They stop for a red cluster
likewise. The next run goes on."""

COMMUNITY_STATS_WORKERS = 1
"""How many Celery workers a migration, or an aggregation with much to catch up on, may
use at once, the run's own process included. Each adds as much load on OpenSearch."""

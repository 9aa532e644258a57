"""Settings for the migration of old events, and for sparing the cluster."""

STATS_DASHBOARD_REINDEXING_MAX_BATCHES = 1000
"""How many batches ``usage-events migrate`` copies of each month. A scheduled run
copies so many in all, and backfills so many batches of 250 works."""

STATS_DASHBOARD_REINDEXING_BATCH_SIZE = 5000
"""How many events the migration reads or writes in one request, at most 10,000."""

STATS_DASHBOARD_REINDEXING_MAX_MEMORY_PERCENT = 85
"""Migration and aggregation stop, to go on later, while the heap of an OpenSearch
node stays fuller than this."""

"""Settings for the migration of old events, and for limiting the load on OpenSearch."""

STATS_DASHBOARD_REINDEXING_MAX_BATCHES = 1000
"""The most batches that ``usage-events migrate`` copies of each month. A scheduled run
copies at most this many batches in total. It also generates the community events for at
most this many batches of 250 works."""

STATS_DASHBOARD_REINDEXING_BATCH_SIZE = 5000
"""The number of events in a batch of the migration, up to 10,000. It writes at most so many
in one request, and reads at most 2,000."""

STATS_DASHBOARD_REINDEXING_MAX_MEMORY_PERCENT = 85
"""Long work stops if an OpenSearch node uses more than this percentage of its heap memory
for 15 seconds, not counting the heap's young generation. This applies to generating
community events, the migration and the aggregation. They also stop if the cluster's health
is red. The next run continues the work."""

COMMUNITY_STATS_WORKERS = 1
"""The most processes that share a backfill, a migration, or an aggregation of many days. The
run's own process is one, and the others are Celery workers. Each adds load on OpenSearch."""

"""A small Redis that evicts, and that tells which keys it has evicted."""

from contextlib import contextmanager
from fnmatch import fnmatch
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from redis import Redis

from dev.servers import launch_redis

MAX_BYTES = 8 << 20
FILLER = b"x" * (16 << 10)

RUN_LOCK = "*lock:community_stats_aggregation"
INDEXER_LOCK = "*lock:community_stats_indexer:*"
ANSWER = "*stats-community:answer:*"
SALT = "*stats:salt:*"


class Cache:
    def __init__(self, url):
        self.url, self._redis = f"{url}/0", Redis.from_url(url, decode_responses=True)
        self._redis.config_set("maxmemory", MAX_BYTES)
        self._redis.config_set("maxmemory-policy", "allkeys-lru")
        self._redis.config_set("notify-keyspace-events", "Ee")
        self._notices = self._redis.pubsub()
        self._notices.subscribe("__keyevent@0__:evicted")
        self._evicted, self._numbers = [], count()

    def holds(self, pattern):
        return bool(self._redis.keys(pattern))

    def flood(self):
        """Write three times what fits, as another user of the cache might."""
        with self._redis.pipeline(transaction=False) as pipeline:
            for _ in range(3 * MAX_BYTES // len(FILLER)):
                pipeline.set(f"filler:{next(self._numbers)}", FILLER)
            pipeline.execute()

    def evictions(self, pattern):
        while notice := self._notices.get_message(timeout=0.05):
            if notice["type"] == "message" and not notice["data"].startswith("filler:"):
                self._evicted.append(notice["data"])
        return sum(fnmatch(key, pattern) for key in self._evicted)


@contextmanager
def small_cache(supervisor):
    with TemporaryDirectory(prefix="stats-") as folder:
        server = launch_redis(supervisor, Path(folder))
        try:
            server.child.wait_until(server.ready)
            yield Cache(server.url)
        finally:
            supervisor.stop(server.child)

"""A private corner of the four servers, so that several test runs can share them."""

import os
import zlib
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import pytest
import redis
from amqp import NotFound
from kombu import Connection
from opensearchpy import OpenSearch
from sqlalchemy import create_engine, make_url, text

VARIABLES = (
    "STATS_POSTGRES_URL",
    "STATS_REDIS_URL",
    "STATS_RABBITMQ_URL",
    "STATS_OPENSEARCH_URL",
)
REDIS_DATABASES = range(5, 16)
# Marks a Redis database as the tests' own; one with other people's keys is left alone.
MARKER = b"claimed-by-the-test-suite"
ADVISORY_LOCK_CLASS = 57475


@dataclass(frozen=True)
class Servers:
    """A database each in PostgreSQL and Redis, a virtual host and an index prefix."""

    number: int

    @property
    def database(self):
        return f"stats_test_{self.number}"

    @property
    def database_url(self):
        url = _postgres_url().set(database=self.database)
        return url.render_as_string(hide_password=False)

    @property
    def redis_url(self):
        return f"{os.environ['STATS_REDIS_URL'].rstrip('/')}/{self.number}"

    @property
    def broker_url(self):
        return f"{os.environ['STATS_RABBITMQ_URL'].rstrip('/')}/stats-{self.number}"

    @property
    def search_url(self):
        return os.environ["STATS_OPENSEARCH_URL"]

    @property
    def prefix(self):
        return f"test{_keeper()}{self.number}-"

    def redis(self):
        return redis.Redis.from_url(self.redis_url)

    def clear_redis(self):
        """Keep the queues' bindings: kombu declares each only once in a process."""
        store = self.redis()
        for key in store.scan_iter(count=1000):
            if key != MARKER and not key.startswith(b"_kombu.binding."):
                store.delete(key)

    def expire_leases(self):
        """What two minutes would do; Redis keeps its own time."""
        store = self.redis()
        for key in store.scan_iter("*lock:*"):
            store.delete(key)

    def clear_broker(self):
        """Empty the queues of events and of tasks."""
        with Connection(self.broker_url) as connection:
            for name in ("stats-record-view", "stats-file-download", "celery"):
                with suppress(NotFound), connection.channel() as channel:
                    channel.queue_purge(name)

    def clear_search(self):
        client, pattern = OpenSearch(self.search_url, timeout=60), f"{self.prefix}*"
        client.indices.delete_data_stream(pattern, ignore=404)
        client.indices.delete(pattern, ignore=404)
        client.indices.delete_index_template(pattern, ignore=404)
        client.indices.delete_template(pattern, ignore=404)
        client.cluster.delete_component_template(pattern, ignore=404)


def _postgres_url():
    url = make_url(os.environ["STATS_POSTGRES_URL"])
    return url.set(
        drivername="postgresql+psycopg2", database=url.database or "postgres"
    )


def _keeper():
    """Tells apart runs that share OpenSearch or Redis, but not PostgreSQL."""
    url = _postgres_url()
    return f"{zlib.crc32(f'{url.host}:{url.port}/{url.database}'.encode()):08x}"


def _first_free(connection):
    """PostgreSQL holds the claim, so a killed run frees its number."""
    for number in REDIS_DATABASES:
        key = f"{ADVISORY_LOCK_CLASS}, {number}"
        if connection.scalar(text(f"SELECT pg_try_advisory_lock({key})")):
            store = Servers(number).redis()
            if store.get(MARKER) == _keeper().encode() or not store.dbsize():
                return Servers(number)
            connection.execute(text(f"SELECT pg_advisory_unlock({key})"))
    pytest.exit("Redis databases 5 to 15 are all in use.", returncode=1)


@contextmanager
def claim_servers():
    if missing := [name for name in VARIABLES if not os.environ.get(name)]:
        pytest.exit(f"Use ./run-tests.sh, or set {', '.join(missing)}.", returncode=1)
    engine = create_engine(_postgres_url(), isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        servers = _first_free(connection)
        drop = text(f"DROP DATABASE IF EXISTS {servers.database} WITH (FORCE)")
        servers.redis().pipeline().flushdb().set(MARKER, _keeper()).execute()
        servers.clear_broker()
        servers.clear_search()
        connection.execute(drop)
        connection.execute(text(f"CREATE DATABASE {servers.database}"))
        try:
            yield servers
        finally:
            connection.execute(drop)
            servers.clear_search()
            servers.redis().flushdb()
    engine.dispose()

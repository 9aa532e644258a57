"""What a demo keeps on the servers: a database, indices, queues and Redis keys."""

from contextlib import closing

import psycopg2
from kombu import Queue
from opensearchpy import OpenSearch
from redis import Redis

from .. import broker
from ..machine import SetupError
from .site import REDIS_DATABASES, VIRTUAL_HOST, Site, broker_url

OWNER_KEY = "demo-folder"


class Storage:
    def __init__(self, site: Site, servers: dict[str, str]) -> None:
        self.site = site
        self.postgres_url = servers["STATS_POSTGRES_URL"]
        self.broker_url = broker_url(servers)
        self.former_broker_url = f"{servers['STATS_REDIS_URL']}/1"
        self.search = OpenSearch([servers["STATS_OPENSEARCH_URL"]], timeout=120)
        self.redis = [
            Redis.from_url(f"{servers['STATS_REDIS_URL']}/{number}")
            for number in REDIS_DATABASES
        ]

    def claim_redis(self) -> None:
        """Refuse Redis databases that hold anyone else's keys: we may flush them."""
        folder = str(self.site.folder)
        if not any(database.dbsize() for database in self.redis):
            self.redis[0].set(OWNER_KEY, folder, nx=True)
        owner = (self.redis[0].get(OWNER_KEY) or b"").decode()
        if owner != folder:
            user = f"the demo in {owner}" if owner else "another program"
            raise SetupError(
                f"Redis databases 1 to 4 hold the keys of {user}. Empty them, or "
                "unset STATS_REDIS_URL to give this demo a Redis of its own."
            )

    def claim_broker(self) -> None:
        """Refuse a virtual host that another demo has marked with two empty queues."""
        with broker.connected(self.broker_url) as connection:
            is_ours = broker.has_queue(connection, self.site.name)
            if broker.has_queue(connection, OWNER_KEY) and not is_ours:
                raise SetupError(
                    f"RabbitMQ's virtual host {VIRTUAL_HOST} is another demo's. Delete "
                    f"its queue {OWNER_KEY}, or unset STATS_RABBITMQ_URL to give this "
                    "demo a RabbitMQ of its own."
                )
            for name in (self.site.name, OWNER_KEY):
                Queue(name)(connection).declare()

    def prepare_queues(self) -> None:
        """The broker may be newer than the demo, whose events then wait in Redis."""
        broker.move_events(self.former_broker_url, self.broker_url)

    def exists(self) -> bool:
        query = f"SELECT 1 FROM pg_database WHERE datname = '{self.site.name}'"
        records = f"{self.site.index_prefix}rdmrecords-records"
        return self._execute(query) == 1 and self.search.indices.exists(index=records)

    def recreate(self) -> None:
        """Leave an empty database, and nothing of the demo's on the other servers."""
        self._execute(f"DROP DATABASE IF EXISTS {self.site.name} WITH (FORCE)")
        self._execute(
            f"CREATE DATABASE {self.site.name} ENCODING 'UTF8' TEMPLATE template0"
        )
        pattern = f"{self.site.index_prefix}*"
        indices = self.search.indices
        indices.delete_data_stream(name=pattern, ignore=404)
        indices.delete(index=pattern)
        indices.delete_index_template(name=pattern, ignore=404)
        indices.delete_template(name=pattern, ignore=404)
        self.search.cluster.delete_component_template(name=pattern, ignore=404)
        broker.purge(self.broker_url)
        for database in self.redis:
            database.flushdb()
        self.claim_redis()

    def _execute(self, statement: str) -> int:
        try:
            with closing(psycopg2.connect(self.postgres_url)) as connection:
                connection.autocommit = True
                cursor = connection.cursor()
                cursor.execute(statement)
                return cursor.rowcount
        except psycopg2.Error as error:
            raise SetupError(f"PostgreSQL: {str(error).strip()}") from None

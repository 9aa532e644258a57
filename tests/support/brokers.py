"""Other brokers for the event queues: Redis, quorum queues, and a RabbitMQ to restart."""

import signal
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch
from urllib.parse import urlsplit

from kombu import Connection, Queue

from dev.processes import LOOPBACK, Supervisor, accepts_connections
from dev.servers import launch_rabbitmq

from .instance import confirming_pool

QUEUES = ("stats-record-view", "stats-file-download")


def _queues(site):
    for app in (site.app, site.api_app):
        with app.app_context():
            yield from (
                app.extensions["invenio-queues"].queues[name] for name in QUEUES
            )


@contextmanager
def events_through(site, url):
    """Send both applications' events through another broker."""
    with site.settings(QUEUES_BROKER_URL=url), ExitStack() as stack:
        with site.app.app_context():
            pool = confirming_pool()
        for queue in list(_queues(site)):
            stack.enter_context(patch.dict(vars(queue), connection_pool=pool))
        declare(site, url)
        yield pool


def declare(site, url, **delivery_limits):
    """Make empty queues. One that is named, as `record_view=20`, is a quorum queue."""
    with Connection(url) as connection:
        for queue in list(_queues(site))[: len(QUEUES)]:
            name = queue.routing_key
            limit = delivery_limits.get(name.removeprefix("stats-").replace("-", "_"))
            arguments = limit and {"x-queue-type": "quorum", "x-delivery-limit": limit}
            bound = Queue(name, queue.exchange, name, queue_arguments=arguments)(
                connection
            )
            bound.delete()
            bound.declare()


def queued(url, name="stats-record-view"):
    with Connection(url) as connection:
        # To Redis, an empty queue does not exist.
        is_passive = url.startswith("amqp")
        return Queue(name)(connection).queue_declare(passive=is_passive).message_count


class OwnRabbitMQ:
    """A broker that no other test run shares."""

    def __init__(self, supervisor, folder):
        self._supervisor, self._folder = supervisor, folder
        self._start()
        self.url = f"{self._server.url}/stats-0"

    def _start(self):
        self._server = launch_rabbitmq(self._supervisor, self._folder)
        self._server.child.wait_until(self._server.ready)

    def restart(self, pool, is_killed=False):
        """The visitors' `pool` gets new connections, as after a restart of the web servers."""
        if is_killed:
            self._server.child.stop_signal = signal.SIGKILL
        for child in reversed(list(self._supervisor.children)):
            self._supervisor.stop(child)
        for connection in list(pool._resource.queue):
            if isinstance(connection, Connection):
                connection.collect()
        # A killed server's port takes a moment to close, and the next one needs it.
        while accepts_connections(LOOPBACK, urlsplit(self.url).port):
            time.sleep(0.05)
        self._start()
        assert self.url.startswith(self._server.url)


@contextmanager
def own_rabbitmq():
    with (
        tempfile.TemporaryDirectory("", "stats-") as folder,
        Supervisor() as supervisor,
    ):
        Path(folder).chmod(0o755)
        yield OwnRabbitMQ(supervisor, Path(folder))

"""A site's queues in one virtual host of RabbitMQ."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

from amqp import AMQPError, NotFound
from kombu import Connection, Exchange, Queue

from .machine import SetupError

SETTINGS = ("BROKER_URL", "CELERY_BROKER_URL")
#: As invenio-stats declares them.
EVENT_QUEUES = [
    Queue(name, Exchange("events", "direct"), routing_key=name)
    for name in ("stats-record-view", "stats-file-download")
]


@contextmanager
def connected(url: str) -> Iterator[Connection]:
    with Connection(url, transport_options={"confirm_publish": True}) as connection:
        try:
            connection.connect()
        except (AMQPError, OSError) as error:
            raise SetupError(
                f"RabbitMQ: {error}. The user of STATS_RABBITMQ_URL needs every "
                f"permission on the virtual host {urlsplit(url).path[1:]}."
            ) from None
        yield connection


def has_queue(connection: Connection, name: str) -> bool:
    with suppress(NotFound), connection.channel() as channel:
        channel.queue_declare(name, passive=True)
        return True
    return False


def purge(url: str) -> None:
    """Empty the queues of events and of tasks."""
    with connected(url) as connection:
        for name in ("celery", *(queue.name for queue in EVENT_QUEUES)):
            if has_queue(connection, name):
                connection.default_channel.queue_purge(name)


def move_events(source_url: str, url: str) -> None:
    """Declare the queues of events, and fill them with what waits in another broker."""
    with Connection(source_url) as source, connected(url) as target:
        for queue in EVENT_QUEUES:
            queue(target).declare()
            producer = target.Producer(exchange=queue.exchange, routing_key=queue.name)
            while message := queue(source).get():
                producer.publish(message.payload)
                message.ack()

"""Lends out the messages of an event queue, which keeps each until it is settled."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from kombu.transport.redis import Channel as RedisChannel
from kombu.utils.json import loads
from redis import Redis


class AcknowledgingInbox:
    """For RabbitMQ, which takes back by itself what a dead consumer held."""

    def __init__(self, consumer: Any) -> None:
        self._consumer = consumer
        self._lent: list[Any] = []

    def take(self, most: int) -> list[Any]:
        """Give messages not given before, oldest first; each has a ``payload``."""
        self._lent = [message for message in self._lent if not message.acknowledged]
        before = len(self._lent)
        fetched = iter(lambda: self._consumer.fetch(no_ack=False), None)
        self._lent.extend(islice(fetched, most))
        return self._lent[before:]

    def identify(self, message: Any) -> str | None:
        """Give an id that a second delivery would have too; these messages have none."""
        return None

    def settle(self, messages: Sequence[Any]) -> None:
        for message in messages:
            message.ack()

    def close(self) -> None:
        for message in self._lent:
            if not message.acknowledged:
                message.requeue()


class _ListEntry:
    def __init__(self, key: str, raw: bytes, channel: RedisChannel) -> None:
        self.key, self.raw, self._channel = key, raw, channel

    @property
    def payload(self) -> Any:
        return self._channel.Message(loads(self.raw), channel=self._channel).payload


class RedisInbox:
    """Reads messages where they lie, and removes each by its own, unique, text.

    kombu pops a message first and records it as unacknowledged afterwards, so a process
    that dies between the two loses it.
    """

    def __init__(self, channel: RedisChannel, queue: str) -> None:
        self._channel = channel
        self._redis = Redis(connection_pool=channel.pool)
        #: For each of the queue's lists, how many at its old end are lent out.
        self._lent = {
            channel.global_keyprefix + channel._q_for_pri(queue, priority): 0
            for priority in channel.priority_steps
        }

    def take(self, most: int) -> list[Any]:
        for key, lent in self._lent.items():
            found: Any = self._redis.lrange(key, -lent - most, -lent - 1)
            if found:
                self._lent[key] += len(found)
                return [_ListEntry(key, raw, self._channel) for raw in reversed(found)]
        return []

    def identify(self, message: Any) -> str | None:
        return hashlib.blake2b(message.raw, digest_size=16).hexdigest()

    def settle(self, messages: Sequence[Any]) -> None:
        with self._redis.pipeline(transaction=False) as pipeline:
            for message in messages:
                pipeline.lrem(message.key, -1, message.raw)
                self._lent[message.key] -= 1
            pipeline.execute()

    def close(self) -> None:
        """Nothing was taken out, so there is nothing to put back."""


Inbox = AcknowledgingInbox | RedisInbox


@contextmanager
def opened(queue: Any) -> Iterator[Inbox]:
    """Open one of invenio-queues's queues."""
    # Not a pooled connection: after any error, kombu puts that back closed for good.
    connection = queue.connection_pool.connection.clone()
    with connection, queue.consumer(connection) as consumer:
        inbox: Inbox = AcknowledgingInbox(consumer)
        if isinstance(consumer.channel, RedisChannel):
            inbox = RedisInbox(consumer.channel, queue.routing_key)
        try:
            yield inbox
        finally:
            inbox.close()

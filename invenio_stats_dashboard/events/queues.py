"""Lends out the messages of an event queue, which keeps each until it is settled.

An inbox gives only as many messages as were queued when it was opened, so an indexer
ends however many visitors keep coming.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from kombu import Connection, Producer, Queue
from kombu.transport.redis import Channel as RedisChannel
from kombu.utils.json import loads
from redis import Redis

#: The header in which a quorum queue counts how often a message has come back.
_DELIVERIES = "x-delivery-count"


class AcknowledgingInbox:
    """For RabbitMQ, which takes back by itself what a dead consumer held.

    A quorum queue drops a message that has come back too often. So no message is ever
    given back: a new one takes its place, at the end of the queue.
    """

    #: The next indexer begins with other messages than those that this one left.
    rotates = True

    def __init__(self, queue: Queue, size: int) -> None:
        self._queue, self._left = queue, size
        self._producer = Producer(queue.channel, routing_key=queue.name)
        self._lent: list[Any] = []
        self._renewals_left = size

    def take(self, most: int) -> list[Any]:
        """Give messages not given before, oldest first; each has a ``payload``."""
        self.close()
        while self._left and len(self._lent) < most:
            if (message := self._queue.get(no_ack=False)) is None:
                break
            if self._renewals_left and (message.headers or {}).get(_DELIVERIES):
                # Its last consumer died, and so may this one.
                self._renewals_left -= 1
                self._renew(message)
            else:
                self._left -= 1
                self._lent.append(message)
        return list(self._lent)

    def settle(self, messages: Sequence[Any]) -> None:
        for message in messages:
            message.ack()

    def close(self) -> None:
        """Leave in the queue what was taken and not settled."""
        lent, self._lent = self._lent, []
        for message in lent:
            if not message.acknowledged:
                self._renew(message)

    def _renew(self, message: Any) -> None:
        """The broker confirms the twin first. An event that comes twice is stored once."""
        headers = {k: v for k, v in (message.headers or {}).items() if k != _DELIVERIES}
        headers.pop("compression", None)
        self._producer.publish(
            message.body,
            content_type=message.content_type or "application/data",
            content_encoding=message.content_encoding,
            headers=headers,
            delivery_mode=message.properties.get("delivery_mode"),
        )
        message.ack()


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

    rotates = False

    def __init__(self, channel: RedisChannel, queue: str) -> None:
        self._channel = channel
        self._redis: Any = Redis(connection_pool=channel.pool)
        keys = [
            channel.global_keyprefix + channel._q_for_pri(queue, priority)
            for priority in channel.priority_steps
        ]
        #: For each of the queue's lists: how many at its old end are lent out, and how
        #: many are yet to be.
        self._lent = dict.fromkeys(keys, 0)
        self._left = {key: self._redis.llen(key) for key in keys}

    def take(self, most: int) -> list[Any]:
        for key, lent in self._lent.items():
            wanted = min(most, self._left[key])
            if found := wanted and self._redis.lrange(key, -lent - wanted, -lent - 1):
                self._lent[key] += len(found)
                self._left[key] -= len(found)
                return [_ListEntry(key, raw, self._channel) for raw in reversed(found)]
        return []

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
    pooled = queue.connection_pool.connection
    options = {**pooled.transport_options, "confirm_publish": True}
    with pooled.clone(transport_options=options) as connection:
        inbox = _inbox(connection, queue)
        try:
            yield inbox
        finally:
            inbox.close()


def _inbox(connection: Connection, queue: Any) -> Inbox:
    own = Queue(queue.routing_key, queue.exchange, queue.routing_key)
    channel = connection.channel()
    if isinstance(channel, RedisChannel):
        own(channel).declare()
        return RedisInbox(channel, own.name)
    try:
        # Passively, since the site may have declared it with arguments of its own.
        size = own(channel).queue_declare(passive=True).message_count
    except connection.channel_errors:
        size, channel = 0, connection.channel()
        own(channel).declare()
    return AcknowledgingInbox(own(channel), size)

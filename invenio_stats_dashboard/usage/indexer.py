"""Moves events from the queue to OpenSearch without losing one.

The host's indexer takes an event off the queue for good before it tries to store it.
This one lets go of an event once it is stored, or parked where it can never be.
"""

import copy
import json
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from functools import cache
from types import SimpleNamespace
from typing import Any, NamedTuple

from flask import current_app
from invenio_stats.processors import EventsIndexer
from opensearchpy import OpenSearchException
from redis import RedisError
from sqlalchemy.exc import OperationalError

from ..counting.shapes import Json
from ..days import as_day, now
from ..errors import LockHeldError, SearchEngineError
from ..locks import check_leases, held
from ..search_indices import names
from ..search_indices.bulk import action, send, write
from ..search_indices.client import client, prefixed
from ..search_indices.install import (
    announce_mappings,
    ensure_event_fields,
    ensure_templates,
)
from ..settings import earliest_event_day
from . import log, tool_hits
from .dirty import note_days
from .host_figures import LateDays
from .inbox import Inbox, opened
from .migration.switch import settle_all
from .reader import is_well_formed
from .visitors import with_visitor_fields

CHUNK = 500

#: A run looks back a minute for events; one that took longer to store needs a note.
_SLOW_SECONDS = 30

#: These say that a server is away, not that the event is at fault.
_OUTAGES = (OSError, RedisError, OpenSearchException, OperationalError)

#: What the host's anonymiser would have removed.
_PERSONAL = ("ip_address", "user_agent", "user_id", "session_id", "accessor")


def lock_name(queue_name: str) -> str:
    """Name the lock under which one queue, such as ``stats-record-view``, is indexed."""
    return f"community_stats_indexer:{queue_name}"


class _UnusableError(Exception):
    """This event can never be stored."""


class _Write(NamedTuple):
    day: date
    encoded: bytes
    is_the_hosts: bool = True


class SafeEventsIndexer(EventsIndexer):
    """The host's indexer, with its preprocessors and ids, made safe."""

    #: Seconds to wait for another indexer, or the migration, to finish.
    patience: float = 20
    #: Why the last ``run`` left the queue alone, if it did.
    locked_out: str | None = None

    def run(self) -> tuple[int, int]:
        """Empty the queue; give the number of events stored, and of those parked."""
        self.locked_out = None
        try:
            with held(lock_name(self.queue.routing_key), wait=self.patience):
                ensure_templates()
                # A worker still on the host's indexer may get the first enriched event.
                month = now().strftime(self.suffix)
                live = (f"{log.alias(kind)}-{month}" for kind in log.KINDS)
                ensure_event_fields(",".join(live))
                announce_mappings()
                return self._drain()
        except LockHeldError as error:
            self.locked_out = f"Events stay queued for now. {error}"
            current_app.logger.warning(self.locked_out)
            return 0, 0

    def _drain(self) -> tuple[int, int]:
        self._ensure_fields = cache(ensure_event_fields)
        self._stored = self._parked = self._refused = 0
        self._refusal: str | None = None
        event_type = self.queue.routing_key.removeprefix("stats-")
        self._kind = {name: k for k, name in names.EVENT_TYPES.items()}.get(event_type)
        if self._kind:
            settle_all(self._kind)
            tool_hits.note_keeping(self._kind)
        self._late_days = LateDays(event_type)
        with opened(self.queue) as inbox:
            while self._refused < 10 * CHUNK and (chunk := inbox.take(CHUNK)):
                check_leases()
                inbox.settle(self._store(chunk, inbox))
        self._late_days.aggregate()
        tool_hits.place_plain_hits()
        if self._refused:
            raise SearchEngineError(
                f"{self._refused} events stay queued. OpenSearch said: {self._refusal}"
            )
        return self._stored, self._parked

    def _store(self, messages: list[Any], inbox: Inbox) -> list[Any]:
        """Store or park what can be, and give the messages that are dealt with."""
        began = time.monotonic()
        ready, unusable, settled = [], [], []
        for message in messages:
            try:
                prepared = list(self._prepare(message.payload))
            except _OUTAGES:
                raise
            except Exception as error:
                unusable.append((message, f"{type(error).__name__}: {error}"))
                continue
            ready.append((message, prepared))
        writes = [each for _, prepared in ready for each in prepared]
        days = {each.day for each in writes if each.is_the_hosts}
        self._late_days.note(days)
        results = iter(send([w.encoded for w in writes], client()) if writes else ())
        if time.monotonic() - began > _SLOW_SECONDS:
            note_days(days)
        for message, prepared in ready:
            faults = [f for _ in prepared if (f := next(results).get("error"))]
            # While any write may yet succeed, the message stays; a second try is harmless.
            fault = min(faults, key=_is_about_the_event, default=None)
            if fault is None:
                settled.append(message)
                self._stored += any(each.is_the_hosts for each in prepared)
            elif _is_about_the_event(fault):
                unusable.append((message, f"{fault['type']}: {fault.get('reason')}"))
            else:
                self._refused += 1
                self._refusal = f"{fault['type']}: {fault.get('reason')}"
        self._park(unusable, inbox)
        return [*settled, *(message for message, _ in unusable)]

    def _prepare(self, payload: Json) -> Iterator[_Write]:
        """Yield a write for the host's index, one for the hits of tools, both or none."""
        event = self._preprocessed(payload, self.preprocessors)
        if event is not None:
            day, found = self._located(event)
            self._ensure_fields(found["_index"])
            body = client().transport.serializer.dumps(found["_source"]).encode()
            yield _Write(day, action("index", found["_index"], found["_id"], body))
        is_uncounted = event is None or event.get("is_robot")
        if self._kind and is_uncounted and tool_hits.is_tool(payload.get("user_agent")):
            yield from self._prepare_tool_hit(self._kind, payload)

    def _prepare_tool_hit(self, kind: str, payload: Json) -> Iterator[_Write]:
        lenient = tool_hits.without_robot_filter(self.preprocessors)
        if (event := self._preprocessed(payload, lenient)) is not None:
            day, found = self._located(event)
            if not is_well_formed(found["_source"]):
                raise _UnusableError("it lacks something that counting needs")
            encoded = tool_hits.storing(kind, found["_id"], found["_source"])
            yield _Write(day, encoded, is_the_hosts=False)

    def _located(self, event: Json) -> tuple[date, Json]:
        """Give an event's day, and the host's bulk action for it."""
        day = as_day(event["timestamp"])
        if not earliest_event_day() <= day <= (now() + timedelta(days=1)).date():
            raise _UnusableError(f"its date, {day}, cannot be right")
        # The inherited method gives the index, the id and the time stamps.
        inner = copy.copy(self)
        inner.queue, inner.preprocessors = SimpleNamespace(consume=lambda: [event]), []
        found = next(iter(inner.actionsiter()), None)
        if found is None:
            raise _UnusableError("the host's indexer cannot give it an id")
        return day, found

    def _preprocessed(self, payload: Json, preprocessors: list[Any]) -> Json | None:
        event: Json | None = with_visitor_fields(dict(payload))
        for preprocessor in preprocessors:
            event = preprocessor(event)
            if event is None:
                break
        return event

    def _park(self, unusable: list[tuple[Any, str]], inbox: Inbox) -> None:
        writes = []
        unusable = [(m, _impersonal(reason, m)) for m, reason in unusable]
        for message, reason in unusable:
            text = json.dumps(self._anonymous(message), default=str)
            parked = {
                "timestamp": now(),
                "event_type": self.queue.routing_key.removeprefix("stats-"),
                "reason": ascii(reason)[1:-1][:2000],
                "event": text,
            }
            writes.append(
                action("index", prefixed(names.PARKED), inbox.identify(message), parked)
            )
        write(writes)
        for _, reason in unusable:
            current_app.logger.warning("A usage event was parked: %r", reason)
            self._parked += 1

    def _anonymous(self, message: Any) -> Json:
        """Keep as much of an unusable event as we can, but nothing that names a person."""
        event: Json = {}
        try:
            event = dict(message.payload)
            event = self._preprocessed(event, self.preprocessors) or event
        except Exception:
            pass
        return {name: value for name, value in event.items() if name not in _PERSONAL}


def _impersonal(reason: str, message: Any) -> str:
    """An error may quote what it could not read, such as an address with a port."""
    with suppress(Exception):
        for name in _PERSONAL:
            # A user's short number would match anywhere, and says nothing by itself.
            if len(value := str(message.payload.get(name) or "")) > 6:
                reason = reason.replace(value, f"<{name}>")
    return reason


def _is_about_the_event(error: Json) -> bool:
    """Tell a document that will never fit from a cluster that may recover."""
    return error["type"] in (
        "mapper_parsing_exception",
        "strict_dynamic_mapping_exception",
    ) or "immense term" in error.get("reason", "")


def made_safe(indexer: type) -> type:
    """Give an indexer class that is safe, and keeps what a site's own subclass does."""
    if issubclass(indexer, SafeEventsIndexer):
        return indexer
    if indexer is EventsIndexer:
        return SafeEventsIndexer
    return type(indexer.__name__, (SafeEventsIndexer, indexer), {})

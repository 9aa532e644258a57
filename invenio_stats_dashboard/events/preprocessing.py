"""Turns queued messages into writes, with InvenioRDM's preprocessors, indices and ids.

An event that can never be stored is parked, without anything that names a person.
"""

import copy
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from types import SimpleNamespace
from typing import Any, NamedTuple

from flask import current_app
from invenio_stats.processors import EventsIndexer
from invenio_stats.utils import get_anonymization_salt
from opensearchpy import OpenSearchException
from redis import RedisError
from sqlalchemy.exc import OperationalError

from ..catalog.dimensions import FIXED
from ..catalog.documents import QueuedEvent, UsageEvent
from ..config.statistics import COMMUNITY_STATS_EARLIEST_EVENT_DATE
from ..errors import LockHeldError
from ..opensearch.bulk import action
from ..opensearch.client import client
from ..runtime.locks import held
from ..search_indices import names
from ..search_indices.mappings import event_fields
from ..search_indices.names import prefixed
from ..settings import earliest_event_day
from ..utils import DAY, Json, as_day, digest, midnight, now, today
from . import metadata_downloads, tool_hits
from .classifying import visitor_fields
from .metadata_downloads import EXPORT
from .reader import is_well_formed

#: These say that a server is away, not that the event is at fault.
_OUTAGES = (OSError, RedisError, OpenSearchException, OperationalError)
#: What InvenioRDM's anonymiser would have removed.
_PERSONAL = ("ip_address", "user_agent", "user_id", "session_id", "accessor")
#: An event may be parked for its very size.
_MOST_CHARACTERS = 100_000


class _UnusableError(Exception):
    """This event can never be stored."""


class ReadyEvent(NamedTuple):
    """An anonymised event with the index and the id that InvenioRDM gives it."""

    day: date
    stored_in: str
    id: str
    source: UsageEvent
    encoded: bytes

    def index_action(self, with_our_fields: bool) -> bytes:
        body = self.encoded
        if not with_our_fields:
            ours = event_fields()
            body = _as_json({k: v for k, v in self.source.items() if k not in ours})
        # A visitor's hits within ten seconds share an id. One that is left out must not
        # replace one that counts.
        gives_way = self.source.get("left_out") or self.source.get("is_draft")
        return action("create" if gives_way else "index", self.stored_in, self.id, body)


@dataclass
class Batch:
    """What has become of some messages, by message. A robot's hit is in none of these."""

    events: dict[Any, ReadyEvent] = field(default_factory=dict)
    #: The writes for our own indices: hits of tools, and fetches of export pages.
    ours: dict[Any, bytes] = field(default_factory=dict)
    #: Why each of these can never be stored.
    unusable: dict[Any, str] = field(default_factory=dict)


def preprocess(indexer: EventsIndexer, kind: str | None, messages: list[Any]) -> Batch:
    """``kind`` is ``view`` or ``download``, or None for an event type of the site's own."""
    _make_salts(messages)
    batch = Batch()
    for message in messages:
        try:
            payload = message.payload
            if kind == "view" and EXPORT in payload:
                if write := _metadata_download(indexer, payload):
                    batch.ours[message] = write
                continue
            event = _preprocessed(payload, indexer.preprocessors)
            if event is not None:
                batch.events[message] = _ready(indexer, event)
            is_robot = event is None or event.get("is_robot")
            if kind and is_robot and (write := _tool_hit(indexer, kind, payload)):
                batch.ours[message] = write
        except _OUTAGES:
            raise
        except Exception as error:
            batch.unusable[message] = f"{type(error).__name__}: {error}"
    return batch


def _make_salts(messages: list[Any]) -> None:
    """Have InvenioRDM make each day's salt under a lock.

    It looks for the salt and then sets one. The indexers of two queues could each set
    their own, and one visitor would get two ids.
    """
    days = set()
    for message in messages:
        with suppress(Exception):
            days.add(as_day(message.payload["timestamp"]))
    with suppress(LockHeldError, RedisError), held("community_stats_salts", wait=2):
        for day in days:
            get_anonymization_salt(midnight(day))


def _with_captured_fields(payload: QueuedEvent) -> Json:
    """Copy a queued event and add what we keep of its visitor, before it is anonymised."""
    event = dict(payload)
    for dimension in FIXED.values():
        try:
            if dimension.capture and (value := dimension.capture(payload)):
                event[dimension.event_fields[0]] = value
        except Exception:
            current_app.logger.exception("A usage event lacks its %s.", dimension.name)
    return event


def _preprocessed(
    payload: QueuedEvent, preprocessors: list[Any], is_tool: bool = False
) -> Json | None:
    event = _with_captured_fields(payload)
    for preprocessor in preprocessors:
        if (event := preprocessor(event)) is None:
            return None
    try:
        event |= visitor_fields(payload, event, is_tool)
    except RedisError:
        raise
    except Exception:
        current_app.logger.exception("A usage event could not be classified.")
    if reason := event.get("left_out"):
        # Most such events would get just this mark, so a run need not write them again.
        event["marks"] = [reason]
    return event


def _for_our_indices(
    indexer: EventsIndexer, payload: QueuedEvent, is_tool: bool, **fields: str
) -> ReadyEvent | None:
    """InvenioRDM's figures lack these hits, so one that is left out is not kept at all."""
    steps = indexer.preprocessors
    steps = tool_hits.without_robot_filter(steps) if is_tool else steps
    event = _preprocessed(payload, steps, is_tool)
    if event is None or event.get("left_out") or event.get("is_robot"):
        return None
    found = _ready(indexer, event | fields)
    if not is_well_formed(found.source):
        raise _UnusableError("it lacks something that counting needs")
    return found


def _tool_hit(indexer: EventsIndexer, kind: str, payload: QueuedEvent) -> bytes | None:
    """Make the write for a hit that InvenioRDM takes for a robot's, if it is a tool's."""
    is_tool = tool_hits.is_tool(payload.get("user_agent"))
    hit = _for_our_indices(indexer, payload, is_tool) if is_tool else None
    return tool_hits.index_action(kind, hit.id, hit.source) if hit else None


def _metadata_download(indexer: EventsIndexer, queued: Json) -> bytes | None:
    payload, page = metadata_downloads.as_view(queued), "_".join(queued[EXPORT])
    is_tool = tool_hits.is_tool(payload.get("user_agent"))
    hit = _for_our_indices(indexer, payload, is_tool, unique_id=page)
    return metadata_downloads.index_action(hit.id, hit.source) if hit else None


def _ready(indexer: EventsIndexer, event: Json) -> ReadyEvent:
    day = as_day(event["timestamp"])
    if not _earliest_day() <= day <= today() + DAY:
        raise _UnusableError(f"its date, {day}, cannot be right")
    # InvenioRDM's own method gives the index, the id and the time stamps.
    inner = copy.copy(indexer)
    inner.queue, inner.preprocessors = SimpleNamespace(consume=lambda: [event]), []
    found = next(iter(inner.actionsiter()), None)
    if found is None:
        raise _UnusableError("InvenioRDM's indexer cannot give it an id")
    source = found["_source"]
    return ReadyEvent(day, found["_index"], found["_id"], source, _as_json(source))


def _earliest_day() -> date:
    """A site that counts from a later day, or misspells it, still has its events stored."""
    default = as_day(COMMUNITY_STATS_EARLIEST_EVENT_DATE)
    with suppress(TypeError, ValueError):
        return min(earliest_event_day(), default)
    return default


def _as_json(event: Mapping[str, Any]) -> bytes:
    return str(client().transport.serializer.dumps(event)).encode()


def park_action(indexer: EventsIndexer, message: Any, reason: str) -> bytes:
    """Make the write. Its id comes from its content, so a second delivery adds nothing."""
    event: Json = {}
    # As much of it is kept as can be read.
    with suppress(Exception):
        event = dict(message.payload)
        event = _preprocessed(message.payload, indexer.preprocessors) or event
    kept = {name: value for name, value in event.items() if name not in _PERSONAL}
    parked = {
        "event_type": indexer.queue.routing_key.removeprefix("stats-"),
        "reason": ascii(reason)[1:-1][:2000],
        "event": json.dumps(kept, default=str)[:_MOST_CHARACTERS],
    }
    body = {"timestamp": now(), **parked}
    return action("index", prefixed(names.PARKED), digest(parked), body)


def impersonal(reason: str, message: Any) -> str:
    """An error may quote what it could not read, such as an address with a port."""
    with suppress(Exception):
        for name in _PERSONAL:
            # A user's short number would match anywhere, and says nothing by itself.
            if len(value := str(message.payload.get(name) or "")) > 6:
                reason = reason.replace(value, f"<{name}>")
    return reason

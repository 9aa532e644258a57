"""Moves events from the queue to OpenSearch without losing one.

InvenioRDM's indexer takes an event off the queue for good before it tries to store it.
This one lets go of an event once it is stored, or parked where it can never be.

Storing an event needs nothing that InvenioRDM's indexer does not need. Every other step
may fail: the failure is logged and kept in ``faults``, and the events are stored without
our fields, which a later run adds.
"""

import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache, partial
from itertools import filterfalse
from typing import Any

from flask import current_app
from invenio_stats.processors import EventsIndexer
from redis import RedisError

from ..errors import LockHeldError, NewerFormatError, SearchEngineError
from ..opensearch.bulk import send
from ..opensearch.client import client
from ..opensearch.install import (
    announce_mappings,
    ensure_event_fields,
    ensure_templates,
)
from ..runtime.locks import check_leases, held
from ..runtime.short_tasks import is_time_up, require_time
from ..search_indices import names
from ..utils import Json, now
from . import tool_hits, usage_log
from .invenio_figures import LateDays
from .migration.recovery import put_in_order
from .preprocessing import ReadyEvent, impersonal, park_action, preprocess
from .queues import opened
from .recounts import note_days

CHUNK = 500

#: A run looks back a minute for events; one that took longer to store needs a note.
_SLOW_SECONDS = 30


def lock_name(queue_name: str) -> str:
    """Name the lock under which one queue, such as ``stats-record-view``, is indexed."""
    return f"community_stats_indexer:{queue_name}"


class SafeEventsIndexer(EventsIndexer):
    """InvenioRDM's indexer, with its preprocessors and ids, made safe."""

    #: Seconds to wait for another indexer, or the migration, to finish.
    patience: float = 20
    #: Why the last ``run`` left the queue alone, if it did.
    locked_out: str | None = None
    #: What went wrong in the last ``run``, in a step that InvenioRDM's indexer lacks.
    faults: list[Exception]

    def run(self) -> tuple[int, int]:
        """Store what is queued now; give the number of events stored, and of those parked.

        Raises only where InvenioRDM's indexer would, since InvenioRDM's task then skips the
        other queues.
        """
        self.locked_out, self.faults = None, []
        self._event_type = self.queue.routing_key.removeprefix("stats-")
        self._kind = {v: k for k, v in names.EVENT_TYPES.items()}.get(self._event_type)
        self._stored = self._parked = self._refused = 0
        self._refusal = ""
        with ExitStack() as stack:
            try:
                name = lock_name(self.queue.routing_key)
                stack.enter_context(held(name, wait=self.patience))
            except LockHeldError as error:
                self.locked_out = f"Events stay queued for now. {error}"
                current_app.logger.warning(self.locked_out)
                return 0, 0
            except RedisError as error:
                # No migration can hold the lock either, and a switch blocks its index.
                self._fail(error)
            self._prepare_indices()
            self._drain()
        if self._refused:
            raise _staying_queued(self._refused, self._refusal)
        return self._stored, self._parked

    def _try(self, step: Callable[[], object]) -> bool:
        """Do a step that InvenioRDM's indexer lacks, and say whether it succeeded."""
        try:
            step()
        except Exception as error:
            self._fail(error)
            return False
        return True

    def _fail(self, error: Exception) -> None:
        if not any(type(fault) is type(error) for fault in self.faults):
            self.faults.append(error)
            current_app.logger.error("Statistics: %s", error, exc_info=error)

    def _prepare_indices(self) -> None:
        #: Without our templates, a write would make an index of ours in the wrong form.
        self._is_installed = self._try(ensure_templates)
        self._takes_our_fields = cache(
            lambda index: (
                self._is_installed and self._try(partial(ensure_event_fields, index))
            )
        )
        self._late_days = LateDays(self._event_type, is_durable=self._is_installed)
        # Only the lock's holder may move aliases, and only in a format that it knows.
        if self._kind and not any(
            isinstance(fault, RedisError | NewerFormatError) for fault in self.faults
        ):
            self._try(partial(put_in_order, self._kind))
        if self._kind and self._is_installed:
            self._try(partial(tool_hits.note_keeping, self._kind))
        # A worker still on InvenioRDM's indexer may get the first enriched event.
        month = now().strftime(self.suffix)
        if self._takes_our_fields(
            ",".join(f"{usage_log.alias(k)}-{month}" for k in usage_log.KINDS)
        ):
            self._try(announce_mappings)

    def _drain(self) -> None:
        is_cut_short = False
        with opened(self.queue) as inbox:
            while self._try(check_leases) and (chunk := inbox.take(CHUNK)):
                inbox.settle(self._store(chunk))
                is_cut_short = (
                    len(chunk) == CHUNK and not self._refused and is_time_up()
                )
                if is_cut_short or (inbox.rotates and self._refused >= 10 * CHUNK):
                    break
        self._try(self._late_days.aggregate)
        if is_cut_short:
            require_time()

    def _store(self, messages: list[Any]) -> list[Any]:
        """Store or park what can be, and give the messages that are dealt with."""
        batch = preprocess(self, self._kind, messages)
        refusals = self._store_events(batch.events)
        for error in refusals.values():
            if not _is_about_the_event(error):
                self._refused, self._refusal = self._refused + 1, _described(error)
        refusals |= self._write_ours(batch.ours)
        for message, error in list(refusals.items()):
            if _is_about_the_event(error):
                batch.unusable[message] = _described(refusals.pop(message))
        refusals |= self._park(batch.unusable)
        return [message for message in messages if message not in refusals]

    def _store_events(self, events: dict[Any, ReadyEvent]) -> dict[Any, Json]:
        """Write to InvenioRDM's indices, and give the error of each refused message."""
        began, days = time.monotonic(), {each.day for each in events.values()}
        self._try(partial(self._late_days.note, days))
        takes = self._takes_our_fields
        refusals = _sent(
            {m: e.index_action(takes(e.stored_in)) for m, e in events.items()}
        )
        # Our fields may be the cause: an index that lacks them, or a request's size.
        again = [m for m, error in refusals.items() if _is_about_the_event(error)]
        refusals = {m: error for m, error in refusals.items() if m not in again}
        refusals |= _sent(
            {m: events[m].index_action(with_our_fields=False) for m in again}
        )
        self._stored += len(events) - len(refusals)
        if self._is_installed and time.monotonic() - began > _SLOW_SECONDS:
            self._try(partial(note_days, days))
        return refusals

    def _write_ours(self, writes: dict[Any, bytes]) -> dict[Any, Json]:
        """Write to our own indices, and give the error of each message that must wait."""
        refusals = {message: {"type": "not_written"} for message in writes}
        if writes and self._is_installed:
            try:
                refusals = _sent(writes, refresh=True)
            except Exception as error:
                self._fail(error)
            else:
                for refusal in filterfalse(_is_about_the_event, refusals.values()):
                    self._fail(_staying_queued(len(refusals), _described(refusal)))
        return refusals

    def _park(self, unusable: dict[Any, str]) -> dict[Any, Json]:
        reasons = {m: impersonal(reason, m) for m, reason in unusable.items()}
        writes = {m: park_action(self, m, reason) for m, reason in reasons.items()}
        refusals = self._write_ours(writes)
        for message in reasons.keys() - refusals.keys():
            current_app.logger.warning("A usage event was parked: %r", reasons[message])
            self._parked += 1
        return refusals


def _sent(writes: dict[Any, bytes], **params: Any) -> dict[Any, Json]:
    """Send each message's write, and give the errors by message."""
    results = zip(writes, send(list(writes.values()), client(), **params), strict=True)
    # A conflict says that the event has given way to one that is stored already.
    return {
        message: result["error"]
        for message, result in results
        if "error" in result and result["status"] != 409
    }


def _staying_queued(count: int, cause: str) -> SearchEngineError:
    return SearchEngineError(f"{count} events stay queued. OpenSearch said: {cause}")


def _described(error: Json) -> str:
    return f"{error['type']}: {error.get('reason')}"


def _is_about_the_event(error: Json) -> bool:
    """Tell a document that will never fit from a cluster that may recover."""
    return error["type"] in (
        "mapper_parsing_exception",
        "strict_dynamic_mapping_exception",
        "too_large",
    ) or "immense term" in error.get("reason", "")


def made_safe(indexer: type) -> type:
    """Give an indexer class that is safe, and keeps what a site's own subclass does."""
    if issubclass(indexer, SafeEventsIndexer):
        return indexer
    if indexer is EventsIndexer:
        return SafeEventsIndexer
    return type(indexer.__name__, (SafeEventsIndexer, indexer), {})

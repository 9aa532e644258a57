"""Compares works in the database with the log, and writes the difference.

Hooks, the hourly run and backfill all come here, so a missed hook costs a delay
and not a wrong history.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from uuid import UUID

from ..catalog.documents import MembershipEvent
from ..catalog.series import GLOBAL, USAGE_SERIES
from ..opensearch import state
from ..opensearch.bulk import ConflictError, action, replacing, write
from ..opensearch.client import refresh
from ..opensearch.install import ensure_templates
from ..settings import daily_from_year
from ..utils import Json, batches, now
from . import membership_log
from .database import load_works, parent_pids
from .describer import Describer
from .history import event_id, expected_events
from .texts import settle

#: Parents to compare at a time.
BATCH = 250
_ATTEMPTS = 4


def sync(
    parent_uuids: Sequence[UUID],
    watched_since: datetime | None = None,
    describer: Describer | None = None,
) -> int:
    """Bring these parents' events up to date, and count the events written."""
    describer = describer or Describer()
    parts = batches(parent_uuids, BATCH)
    return sum(_sync_with_retries(part, watched_since, describer) for part in parts)


def _sync_with_retries(
    parent_uuids: Sequence[UUID], watched_since: datetime | None, describer: Describer
) -> int:
    for _ in range(_ATTEMPTS - 1):
        try:
            return _sync(parent_uuids, watched_since, describer)
        except ConflictError:
            refresh(membership_log.alias())
    return _sync(parent_uuids, watched_since, describer)


def current_events(
    parent_uuids: Sequence[UUID], watched_since: datetime | None, describer: Describer
) -> Iterator[MembershipEvent]:
    """Yield the events that ``sync`` would leave these parents with, and write nothing."""
    for batch in batches(parent_uuids, BATCH):
        yield from (event for event, _ in _compared(batch, watched_since, describer)[0])


def _compared(
    parent_uuids: Sequence[UUID], watched_since: datetime | None, describer: Describer
) -> tuple[list[tuple[MembershipEvent, Json | None]], list[bytes]]:
    """List each event that the log should have with its stored hit; and the labels' writes."""
    # The log is read before the database, so it is never the newer of the two: a stay
    # that another process has just logged cannot be mistaken for a removal.
    hits = membership_log.events_of("parent_id", parent_pids(parent_uuids))
    stored = {hit["_id"]: hit for hit in hits}
    logged = defaultdict(list)
    for hit in stored.values():
        logged[hit["_source"]["parent_id"]].append(hit["_source"])
    moment = now()
    works, label_writes = settle(
        load_works(parent_uuids, describer), describer.entry_named
    )
    pairs = [
        (event, stored.get(event_id(event)))
        for work in works
        for event in expected_events(
            work, logged[work.id], moment, watched_since, daily_from_year()
        )
    ]
    return pairs, label_writes


def _sync(
    parent_uuids: Sequence[UUID], watched_since: datetime | None, describer: Describer
) -> int:
    moment = now()
    writes: list[bytes] = []
    last_writes: list[bytes] = []
    #: The records that have been restricted or opened.
    turned = set()
    pairs, label_writes = _compared(parent_uuids, watched_since, describer)
    for event, before in pairs:
        if encoded := _index_action(event, before, moment):
            is_first = before is None and event["community_id"] == GLOBAL
            (last_writes if is_first else writes).append(encoded)
        if before and before["_source"]["is_restricted"] != event["is_restricted"]:
            turned.add(event["record_id"])
    if writes or last_writes or label_writes:
        if ensure_templates():
            raise ConflictError("Part of the membership log was out of sight.")
        # Before, in case we die; after, in case a run took the first note too early.
        note_recount(turned)
        # Another process may have given a text its id first, and then nothing else holds.
        write(label_writes)
        # A bulk request may succeed in part. With its event for the site, a record
        # counts as logged, and what it then lacks would be taken for a new addition.
        write(writes)
        write(last_writes)
        note_recount(turned)
    return len(writes) + len(last_writes)


def note_recount(record_ids: Collection[str]) -> None:
    """Have the next run count these records' past usage again."""
    if record_ids:
        write(state.recount_note(s, records=record_ids)[1] for s in USAGE_SERIES)


def _index_action(
    event: MembershipEvent, before: Json | None, moment: datetime
) -> bytes | None:
    stamp = moment.isoformat()
    if before is None:
        index = f"{membership_log.alias()}-{event['event_date'][:4]}"
        body = {**event, "timestamp": stamp, "updated_timestamp": stamp}
        return action("create", index, event_id(event), body)
    old = before["_source"]
    if all(old.get(field) == value for field, value in event.items()):
        return None
    return replacing(before, {**old, **event, "updated_timestamp": stamp})

"""Compares works in the database with the log, and writes the difference.

Hooks, the hourly run and backfill all come here, so a missed hook costs a delay
and not a wrong history.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from ..counting.shapes import GLOBAL, Json
from ..days import now
from ..describer import Describer
from ..records import load_works, parent_pids
from ..search_indices import labels
from ..search_indices.bulk import ConflictError, action, write
from ..search_indices.client import refresh
from ..search_indices.install import ensure_templates
from ..settings import daily_from_year
from ..usage.dirty import note_records
from . import log
from .history import event_id, expected_events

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
    return sum(
        _sync_with_retries(
            parent_uuids[start : start + BATCH], watched_since, describer
        )
        for start in range(0, len(parent_uuids), BATCH)
    )


def _sync_with_retries(
    parent_uuids: Sequence[UUID], watched_since: datetime | None, describer: Describer
) -> int:
    for _ in range(_ATTEMPTS - 1):
        try:
            return _sync(parent_uuids, watched_since, describer)
        except ConflictError:
            refresh(log.alias())
    return _sync(parent_uuids, watched_since, describer)


def _sync(
    parent_uuids: Sequence[UUID], watched_since: datetime | None, describer: Describer
) -> int:
    # The log is read before the database, so it is never the newer of the two: a stay
    # that another process has just logged cannot be mistaken for a removal.
    stored = {
        h["_id"]: h for h in log.events_of("parent_id", parent_pids(parent_uuids))
    }
    logged = defaultdict(list)
    for hit in stored.values():
        logged[hit["_source"]["parent_id"]].append(hit["_source"])
    moment = now()
    writes: list[bytes] = []
    last_writes: list[bytes] = []
    turned = set()
    found_labels = {}
    for work in load_works(parent_uuids, describer):
        for version in work.versions:
            found_labels.update(version.description.labels)
        for event in expected_events(
            work, logged[work.id], moment, watched_since, daily_from_year()
        ):
            before = stored.get(event_id(event))
            if encoded := _writing(event, before, moment):
                is_first = before is None and event["community_id"] == GLOBAL
                (last_writes if is_first else writes).append(encoded)
            if before and before["_source"]["is_restricted"] != event["is_restricted"]:
                turned.add(event["record_id"])
    label_writes = labels.saving(found_labels)
    if writes or last_writes or label_writes:
        if ensure_templates():
            raise ConflictError("Part of the membership log was out of sight.")
        # Before, in case we die; after, in case a run took the first note too early.
        note_records(turned)
        # A bulk request may succeed in part. With its event for the site, a record
        # counts as logged, and what it then lacks would be taken for a new addition.
        write([*label_writes, *writes])
        write(last_writes)
        note_records(turned)
    return len(writes) + len(last_writes)


def _writing(event: Json, before: Json | None, moment: datetime) -> bytes | None:
    stamp = moment.isoformat()
    if before is None:
        index = f"{log.alias()}-{event['event_date'][:4]}"
        body = {**event, "timestamp": stamp, "updated_timestamp": stamp}
        return action("create", index, event_id(event), body)
    old = before["_source"]
    if all(old.get(field) == value for field, value in event.items()):
        return None
    return action(
        "index",
        before["_index"],
        before["_id"],
        {**old, **event, "updated_timestamp": stamp},
        if_seq_no=before["_seq_no"],
        if_primary_term=before["_primary_term"],
    )

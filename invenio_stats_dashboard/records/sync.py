"""Compares works in the database with the log, and writes the difference.

Hooks, the hourly run and backfill all come here, so a missed hook costs a delay
and not a wrong history.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from uuid import UUID

from ..catalog.documents import MembershipEvent
from ..catalog.series import GLOBAL, series_of
from ..opensearch import state
from ..opensearch.bulk import ConflictError, action, replacing, write
from ..opensearch.client import refresh
from ..opensearch.install import ensure_templates
from ..runtime.sharing import in_turn
from ..settings import daily_from_year
from ..utils import Json, batches, now
from . import membership_log
from .database import Work, load_works, parent_pids
from .describer import Describer
from .history import changed_days, event_id, expected_events
from .texts import settle

#: Parents to compare at a time.
BATCH = 250
_ATTEMPTS = 4
#: Logged events as a search gives them, by id.
Hits = Mapping[str, Json]


class Syncer:
    """``watched_since`` is when the log was last known to be complete, if ever."""

    def __init__(self, watched_since: datetime | None, describer: Describer) -> None:
        self._watched_since, self._describer = watched_since, describer

    def sync(self, parent_uuids: Collection[UUID]) -> int:
        """Bring a batch of parents' events up to date, and count the events written."""
        for _ in range(_ATTEMPTS - 1):
            try:
                return self._sync(parent_uuids)
            except ConflictError:
                refresh(membership_log.alias())
        return self._sync(parent_uuids)

    def current_events(self, parent_uuids: list[UUID]) -> Iterator[MembershipEvent]:
        """Yield the events that ``sync`` would leave these parents with, and write nothing."""
        for batch in batches(parent_uuids, BATCH):
            stored, moment, works = self._loaded(batch)
            works, _ = settle(works, self._describer.entry_named)
            yield from self._expected(works, stored, moment)

    def _loaded(self, parents: Collection[UUID]) -> tuple[Hits, datetime, list[Work]]:
        # The log is read before the database, so it is never the newer of the two: a stay
        # that another process has just logged cannot be mistaken for a removal.
        hits = membership_log.events_of("parent_id", parent_pids(parents))
        stored = {hit["_id"]: hit for hit in hits}
        return stored, now(), load_works(parents, self._describer)

    def _expected(
        self, works: Sequence[Work], stored: Hits, moment: datetime
    ) -> Iterator[MembershipEvent]:
        logged = defaultdict(list)
        for hit in stored.values():
            logged[hit["_source"]["parent_id"]].append(hit["_source"])
        for work in works:
            yield from expected_events(
                work, logged[work.id], moment, self._watched_since, daily_from_year()
            )

    def _sync(self, parent_uuids: Collection[UUID]) -> int:
        began, prepare = now(), cache(_require_the_whole_log)
        stored, moment, works = self._loaded(parent_uuids)
        # A text counts under the spelling that is met first, however many workers there are.
        with in_turn():
            works = _settled(works, self._describer, prepare)
        writes: list[bytes] = []
        last_writes: list[bytes] = []
        changed = {}
        for event in self._expected(works, stored, moment):
            before = stored.get(event_id(event))
            if encoded := _index_action(event, before, began):
                is_first = before is None and event["community_id"] == GLOBAL
                (last_writes if is_first else writes).append(encoded)
                changed[event_id(event)] = event
        if changed:
            prepare()
            with _noting(stored, changed):
                # A bulk request may succeed in part. With its event for the site, a record
                # counts as logged, and what it then lacks would be taken for a new addition.
                write(writes)
                write(last_writes)
        return len(changed)


def _settled(
    works: Sequence[Work], describer: Describer, prepare: Callable[[], None]
) -> list[Work]:
    settled, label_writes = settle(works, describer.entry_named)
    if label_writes:
        prepare()
        # Another process may have given a text its id first, and then nothing else holds.
        write(label_writes)
    return settled


def _require_the_whole_log() -> None:
    if ensure_templates():
        raise ConflictError("Part of the membership log was out of sight.")


@contextmanager
def _noting(stored: Hits, changed: Mapping[str, MembershipEvent]) -> Iterator[None]:
    """Have the next run count what changes when the block writes these events over hits."""
    before = {id_: hit["_source"] for id_, hit in stored.items()}
    days = changed_days(before, changed)
    restricted_or_opened = {
        event["record_id"]
        for id_, event in changed.items()
        if before.get(id_, event).get("is_restricted") != event["is_restricted"]
    }

    def note(refresh: bool) -> None:
        note_recount(restricted_or_opened)
        own = ((series_of("records", "delta", basis), days[basis]) for basis in days)
        write((state.recount_note(*pair)[1] for pair in own), refresh=refresh)

    # Before, in case we die; after, in case a run took the first note too early.
    note(refresh=False)
    yield
    note(refresh=True)


def note_recount(record_ids: Collection[str]) -> None:
    """Have the next run count these records' past usage again."""
    if record_ids:
        deltas = series_of("usage", "delta")
        write([state.recount_note(deltas, records=sorted(record_ids))[1]])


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

"""Syncs many works: a selection, or all of them, resumably."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import islice
from uuid import UUID

from ..errors import SetupPendingError
from ..opensearch import state
from ..opensearch.bulk import write
from ..opensearch.capacity import require_capacity
from ..opensearch.install import ensure_templates
from ..runtime.progress_bars import progress_bar, shows_progress
from ..runtime.sharing import Sharing, Work, shareable
from ..runtime.short_tasks import carried
from ..search_indices.templates import FORMAT
from ..settings import counting_fingerprint
from ..utils import Json, as_moment, now
from .describer import Describer
from .selection import Selection
from .sync import Syncer
from .vocabulary_changes import follow_vocabularies

STATE = "backfill"
_RECONCILED = "log-reconciled"


@shareable
def work_syncer(watched_since: str | None) -> Work:
    """Sync a share of works, and count the events written."""
    syncer = Syncer(as_moment(watched_since) if watched_since else None, Describer())

    def work(parents: list[tuple[str, list[str]]]) -> int:
        return syncer.sync({UUID(parent): [*map(UUID, own)] for parent, own in parents})

    return work


def _synced(
    selection: Selection,
    position: Json,
    watched_since: datetime | None,
    max_batches: int | None = None,
) -> Iterator[int]:
    """Go on from a position and move it; yield each batch's number of events written."""
    batches = selection.parents(position["after"] and UUID(position["after"]))
    batches = islice(batches, max_batches)
    sharing = Sharing(work_syncer, watched_since=watched_since)
    with progress_bar("Membership log", position["total"], "works") as advance:
        advance(position["done"])
        for batch, written in sharing.results([*own.items()] for own in batches):
            position["after"] = str(batch[-1][0])
            position["done"] += len(batch)
            advance(len(batch))
            yield written


def sync_selection(selection: Selection, watched_since: datetime | None = None) -> int:
    """Sync the works of the selected records, and count the events written."""
    if not (position := carried("selection")):
        total = selection.count_parents() if shows_progress() else 0
        position |= {"after": None, "done": 0, "total": total}
    return sum(_synced(selection, position, watched_since))


def is_complete(stored: Mapping[str, Json] | None = None) -> bool:
    """Say whether every work has been logged, under the current settings.

    ``stored`` are state documents that have been read already, ``STATE`` among them.
    """
    progress = state.read_one(STATE) if stored is None else stored.get(STATE, {})
    return progress.get("completed") == counting_fingerprint()


def is_upgraded(stored: Mapping[str, Json]) -> bool:
    """Say whether the log is free of events in an earlier format."""
    return STATE not in stored or stored[STATE].get("format") == FORMAT


def position() -> tuple[int, int] | None:
    """Count the works logged so far, and all; None when the log is complete."""
    progress, fingerprint = state.read_one(STATE), counting_fingerprint()
    if progress.get("completed") == fingerprint:
        return None
    if progress.get("fingerprint") == fingerprint:
        return min(progress["done"], progress["total"]), progress["total"]
    return 0, Selection().count_parents()


def reconciled_action(moment: datetime) -> bytes:
    """Make the write which says that the log has every change made before a moment."""
    return state.save_action(_RECONCILED, {"at": moment.isoformat()})


def reconciled_at() -> datetime | None:
    """Give the moment up to which the log is known to agree with the database."""
    found = state.read(STATE, _RECONCILED)
    if not is_complete(found):
        return None
    return as_moment(found.get(_RECONCILED, {}).get("at") or found[STATE]["began"])


def backfill(
    watched_since: datetime | None = None, max_batches: int | None = None
) -> tuple[int, datetime]:
    """Sync every work, going on from where an unfinished pass stopped.

    Gives the number of events written, and the moment at which the pass began.
    Raises ``SetupPendingError`` if works are left after ``max_batches``.
    """
    ensure_templates()
    everything, fingerprint = Selection(), counting_fingerprint()
    progress = state.read_one(STATE) or {"format": FORMAT}
    under_way = progress.get("after") and progress.get("pass_format") == FORMAT
    if not under_way or progress["fingerprint"] != fingerprint:
        progress |= {"began": now().isoformat(), "after": None, "done": 0}
    if progress.get("completed") != fingerprint:
        # Also if the old settings come back: part of the log is about to change.
        progress["completed"] = None
    progress |= {"fingerprint": fingerprint, "pass_format": FORMAT}
    progress["total"] = everything.count_parents()
    written, run = 0, carried(STATE)
    require_capacity()
    for count in _synced(
        everything, progress, watched_since, run.setdefault("left", max_batches)
    ):
        write([state.save_action(STATE, progress)], refresh=False)
        written += count
        run["left"] = run["left"] and run["left"] - 1
        require_capacity()
    if run["left"] == 0 and next(everything.parents(UUID(progress["after"])), None):
        far = "{done:,} of {total:,}".format_map(progress)
        raise SetupPendingError(f"The membership log has {far} works so far.")
    if progress.get("format") != FORMAT:
        # An earlier format kept no label up to date that no record has any more.
        follow_vocabularies(None, watched_since)
    done = {"after": None, "completed": fingerprint, "format": FORMAT}
    state.save(STATE, progress | done)
    return written, as_moment(progress["began"])

"""Syncs many works: a selection, or all of them, resumably."""

from datetime import datetime
from uuid import UUID

from ..days import as_moment, now
from ..locks import check_leases
from ..meters import meter
from ..records import Describer
from ..search_indices import state
from ..search_indices.install import ensure_templates
from ..settings import counting_fingerprint
from .selection import Selection
from .sync import sync

_STATE = "backfill"
_TITLE = "Membership log"


def sync_selection(selection: Selection, watched_since: datetime | None = None) -> int:
    """Sync the works of the selected records, and count the events written."""
    written, describer = 0, Describer()
    with meter(_TITLE, selection.count_parents(), "works") as advance:
        for batch in selection.parents():
            check_leases()
            written += sync(batch, watched_since, describer)
            advance(len(batch))
    return written


def is_complete() -> bool:
    """Say whether every work has been logged, under the current settings."""
    return state.read_one(_STATE).get("completed") == counting_fingerprint()


def backfill(watched_since: datetime | None = None) -> tuple[int, datetime]:
    """Sync every work, going on from where an unfinished pass stopped.

    Gives the number of events written, and the moment at which the pass began.
    """
    ensure_templates()
    everything, fingerprint = Selection(), counting_fingerprint()
    progress = state.read_one(_STATE)
    if not progress.get("after") or progress["fingerprint"] != fingerprint:
        progress |= {"began": now().isoformat(), "after": None, "done": 0}
    progress |= {"fingerprint": fingerprint, "total": everything.count_parents()}
    written, describer = 0, Describer()
    with meter(_TITLE, progress["total"], "works") as advance:
        advance(progress["done"])
        for batch in everything.parents(progress["after"] and UUID(progress["after"])):
            check_leases()
            written += sync(batch, watched_since, describer)
            progress |= {"after": str(batch[-1]), "done": progress["done"] + len(batch)}
            state.save(_STATE, progress)
            advance(len(batch))
    state.save(_STATE, progress | {"after": None, "completed": fingerprint})
    return written, as_moment(progress["began"])


def require_complete() -> None:
    """Backfill if need be: figures from part of the log would be too small."""
    if not is_complete():
        backfill()

"""Turns some days' events into usage deltas."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from ..catalog.series import SeriesDocument
from ..counting.firsts import FirstFinder
from ..counting.usage_deltas import DELTAS, delta_documents
from ..events import usage_log
from ..events.flagging import flagged_hits
from ..opensearch.bulk import BulkWriter
from ..opensearch.capacity import require_capacity
from ..opensearch.client import refresh
from ..runtime.sharing import Work, in_turn, shareable
from ..settings import earliest_event_day, page_size
from ..utils import as_day, as_moment, batches
from . import firsts
from .fixed_past import Opening
from .lost_lock import recounting_if_lost
from .stages import Counted
from .writer import write_deltas

#: The most pages of events in a window.
WINDOW_PAGES = 60


@shareable
def usage_counter(
    began: str, scopes: Sequence[str] | None, opening: str | None
) -> Work:
    known = Opening(opening).read_keys() if opening else None

    def work(share: Mapping[str, list[str]]) -> Counted:
        require_capacity()
        days = [*map(as_day, share[DELTAS.key])]
        with recounting_if_lost(), BulkWriter() as bulk:
            table = flagged_hits(days, as_moment(began), bulk)
            with in_turn():
                again = firsts.replace(table, days, known)
            written = write_deltas(
                DELTAS, days, scopes, delta_documents(table), bulk, began
            )
        refresh(usage_log.indices())
        return Counted({DELTAS.key: written}, *again)

    return work


def unstored_deltas(
    first: date | None, last: date, stored_by: datetime
) -> Iterator[tuple[date, SeriesDocument]]:
    """Count a range and write nothing. The firsts before it are those that are stored."""
    refresh(usage_log.indices())
    sizes = usage_log.events_by_day(
        usage_log.between(first or earliest_event_day(), last)
    )
    met: dict[str, Any] = {}
    for days in batches(sorted(sizes), WINDOW_PAGES * page_size(), sizes.__getitem__):
        table = flagged_hits(days, stored_by)
        finder, names = FirstFinder(table, days), table.names.works.names
        for works, hits in finder.groups():
            before = firsts.read(table, works) if first else {}
            before |= {work: met[names[work]] for work in works if names[work] in met}
            met |= {
                names[w]: own for w, own in finder.merge(hits, before).works.items()
            }
        yield from delta_documents(table)

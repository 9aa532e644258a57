"""Turns some days' events into usage deltas."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from ..catalog.series import SeriesDocument
from ..counting.firsts import FirstFinder
from ..counting.hit_table import HitTable
from ..counting.numbering import NameTable
from ..counting.usage_deltas import DELTAS, delta_documents
from ..events import usage_log
from ..events.flagging import EventFlagger
from ..opensearch.bulk import BulkWriter
from ..opensearch.capacity import require_capacity
from ..opensearch.client import refresh
from ..runtime.gc_threshold import rare_collections
from ..runtime.sharing import in_turn, shareable
from ..settings import earliest_event_day, page_size
from ..utils import as_day, as_moment, batches
from . import firsts
from .fixed_past import Opening
from .lost_lock import recounting_if_lost
from .stages import Counted
from .writer import SeriesWriter, days_of

#: The most pages of events in a window.
WINDOW_PAGES = 60


def _read(days: list[date], stored_by: datetime, bulk: BulkWriter | None) -> HitTable:
    flagger = EventFlagger(NameTable(), stored_by)
    return HitTable(flagger.name_table, flagger.flagged_days(days, bulk))


@shareable
class UsageCounter:
    def __init__(
        self, began: str, scopes: Sequence[str] | None, opening: str | None
    ) -> None:
        self._began, self._scopes, self._opening = began, scopes, opening

    def __call__(self, share: Mapping[str, list[str]]) -> Counted:
        require_capacity()
        days, scopes = [*map(as_day, share[DELTAS.key])], self._scopes
        with recounting_if_lost(), rare_collections(), BulkWriter() as bulk:
            table = _read(days, as_moment(self._began), bulk)
            known = Opening(self._opening).read_keys() if self._opening else None
            with in_turn():
                again = firsts.replace(table, days, known)
            writer = SeriesWriter(
                DELTAS, bulk, self._began, days_of(DELTAS, days, scopes)
            )
            for day, delta in delta_documents(table):
                if scopes is None or delta["community_id"] in scopes:
                    writer.put(day, delta)
            writer.finish()
        refresh(usage_log.alias())
        return Counted({DELTAS.key: writer.written}, *again)


def unstored_deltas(
    first: date | None, last: date, stored_by: datetime
) -> Iterator[tuple[date, SeriesDocument]]:
    """Count a range and write nothing. The firsts before it are those that are stored."""
    refresh(usage_log.alias())
    sizes = usage_log.events_by_day(
        usage_log.between(first or earliest_event_day(), last)
    )
    met: dict[str, Any] = {}
    for days in batches(sorted(sizes), WINDOW_PAGES * page_size(), sizes.__getitem__):
        table = _read(days, stored_by, None)
        finder, names = FirstFinder(table, days), table.names.works.names
        for works, hits in finder.groups():
            before = firsts.read(table, works) if first else {}
            before |= {work: met[names[work]] for work in works if names[work] in met}
            met |= {
                names[w]: own for w, own in finder.merge(hits, before).works.items()
            }
        yield from delta_documents(table)

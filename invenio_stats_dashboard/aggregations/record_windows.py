"""Turns some days of the membership log into record deltas."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date

from ..catalog.series import SERIES, Series
from ..counting.record_deltas import RecordDeltas
from ..opensearch.bulk import BulkWriter
from ..opensearch.capacity import require_capacity
from ..records import membership_log
from ..runtime.gc_threshold import rare_collections
from ..runtime.sharing import Work, shareable
from ..utils import as_day
from .lost_lock import recounting_if_lost
from .stages import Counted
from .writer import SeriesWriter, days_of

#: The most starts and ends of stays in a window, over all bases.
WINDOW_MOVES = 9000


def count_window(
    days: Mapping[Series, Collection[date]], scopes: Sequence[str] | None
) -> list[RecordDeltas]:
    counted = [RecordDeltas(series, set(own)) for series, own in days.items()]
    by_basis = {str(series.basis): own for series, own in days.items()}
    for works in membership_log.stays_around(by_basis, scopes):
        for scope, stays in works.items():
            for deltas in counted:
                deltas.add(scope, stays)
    return counted


@shareable
def record_counter(began: str, scopes: Sequence[str] | None, opening: None) -> Work:
    def work(share: Mapping[str, list[str]]) -> Counted:
        require_capacity()
        days = {SERIES[key]: [*map(as_day, own)] for key, own in share.items() if own}
        written = {}
        with recounting_if_lost(), rare_collections(), BulkWriter() as bulk:
            for deltas in count_window(days, scopes):
                series = deltas.series
                writer = SeriesWriter(
                    series, bulk, began, days_of(series, days[series], scopes)
                )
                for day, delta in deltas.documents():
                    writer.put(day, delta)
                writer.finish()
                written[series.key] = writer.written
        return Counted(written)

    return work

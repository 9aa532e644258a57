"""Turns some days of the membership log into record deltas."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date

from ..catalog.series import SERIES, Series
from ..counting.record_deltas import RecordDeltas
from ..opensearch.bulk import BulkWriter
from ..opensearch.capacity import require_capacity
from ..records import membership_log
from ..runtime.sharing import Work, shareable
from ..utils import as_day
from .lost_lock import recounting_if_lost
from .stages import Counted
from .writer import write_deltas

#: The most starts and ends of stays in a window, over all bases.
WINDOW_MOVES = 9000


def count_window(
    days: Mapping[Series, Collection[date]], scopes: Sequence[str] | None
) -> dict[Series, RecordDeltas]:
    counted = {series: RecordDeltas(series, set(own)) for series, own in days.items()}
    by_basis = {str(series.basis): own for series, own in days.items()}
    for works in membership_log.stays_around(by_basis, scopes):
        for scope, stays in works.items():
            for deltas in counted.values():
                deltas.add(scope, stays)
    return counted


@shareable
def record_counter(began: str, scopes: Sequence[str] | None, opening: None) -> Work:
    def work(share: Mapping[str, list[str]]) -> Counted:
        require_capacity()
        days = {SERIES[key]: [*map(as_day, own)] for key, own in share.items() if own}
        written = {}
        with recounting_if_lost(), BulkWriter() as bulk:
            for series, own in count_window(days, scopes).items():
                made = own.documents()
                written[series.key] = write_deltas(
                    series, days[series], scopes, made, bulk, began
                )
        return Counted(written)

    return work

"""Days whose usage must be counted again, though their events look unchanged.

Whatever alters stored events or their meaning notes the days here first. A note is
never edited: a run deletes those that it has read, once their days are written.
"""

from collections.abc import Collection
from datetime import date
from functools import cache

from ..catalog.series import USAGE_SERIES
from ..opensearch import state
from ..opensearch.bulk import write
from ..opensearch.dsl import any_of, where
from ..utils import as_day
from . import usage_log


def note_days(days: Collection[date]) -> None:
    if days:
        write(state.recount_note(series, days)[1] for series in USAGE_SERIES)


def read_notes() -> dict[str, dict[str, set[date]]]:
    """Give the noted days, by the series' key and the note's id.

    A note that names records stands for every day on which one of them was used.
    """

    @cache
    def days_of(*record_ids: str) -> Collection[date]:
        own = where(any_of("recid", record_ids), usage_log.plausibly_dated())
        return usage_log.events_by_day(own) if record_ids else ()

    notes: dict[str, dict[str, set[date]]] = {series.key: {} for series in USAGE_SERIES}
    for id_, note in state.read_kind(state.RECOUNT).items():
        days = {*map(as_day, note["days"]), *days_of(*note.get("records", ()))}
        notes[note["series"]][id_] = days
    return notes


def noted_days() -> set[date]:
    return {
        day for own in read_notes().values() for days in own.values() for day in days
    }

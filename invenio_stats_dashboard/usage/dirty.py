"""Days whose usage must be counted again, though their events look unchanged.

Whatever alters stored events or their meaning notes the days here first. A note is
never edited: a run deletes those that it has read, once their days are written.
"""

import uuid
from collections.abc import Collection, Iterable
from datetime import date

from ..counting.shapes import SERIES, Series
from ..search_indices import state
from ..search_indices.bulk import write
from ..search_indices.client import where
from ..settings import earliest_event_day
from . import log

USAGE_SERIES = [series for series in SERIES.values() if series.family == "usage"]


def noting(series: Series, days: Iterable[date]) -> tuple[str, bytes]:
    """Make a note's id, and the write that stores it."""
    id_ = f"dirty:{uuid.uuid4().hex}"
    return id_, state.saving(
        id_, {"kind": "dirty", "series": series.key, "days": sorted(days)}
    )


def note_days(days: Collection[date]) -> None:
    if days:
        write(noting(series, days)[1] for series in USAGE_SERIES)


def note_records(record_ids: Collection[str]) -> None:
    """Note every day on which one of these records was used."""
    if record_ids:
        plausible = log.between(earliest_event_day(), date(9000, 1, 1))
        note_days(
            log.events_by_day(where({"terms": {"recid": list(record_ids)}}, plausible))
        )


def read_notes() -> dict[str, dict[str, set[date]]]:
    """Give the noted days, by the series' key and the note's id."""
    notes: dict[str, dict[str, set[date]]] = {series.key: {} for series in USAGE_SERIES}
    for id_, note in state.read_kind("dirty").items():
        notes[note["series"]][id_] = set(map(date.fromisoformat, note["days"]))
    return notes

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
from ..settings import rules_fingerprint
from ..utils import DAY, as_day, optional_day
from . import usage_log


def note_days(days: Collection[date]) -> None:
    if days:
        write(state.recount_note(series, days)[1] for series in USAGE_SERIES)


def read_notes() -> dict[str, tuple[list[str], set[date]]]:
    """Give the ids of each series' notes, and their days, by the series' key.

    A note that names records stands for every day on which one of them was used.
    """

    @cache
    def days_of(record_ids: frozenset[str]) -> Collection[date]:
        own = where(any_of("recid", record_ids), usage_log.plausibly_dated())
        return usage_log.events_by_day(own) if record_ids else ()

    stored, found = state.read_kind(state.RECOUNT), {}
    for series in USAGE_SERIES:
        notes = {id_: n for id_, n in stored.items() if n["series"] == series.key}
        days = {as_day(day) for note in notes.values() for day in note["days"]}
        records = frozenset(id_ for n in notes.values() for id_ in n.get("records", ()))
        found[series.key] = list(notes), days.union(days_of(records))
    return found


def noted_days() -> set[date]:
    return {day for _, days in read_notes().values() for day in days}


def recounted_through(progress: state.Progress) -> date | None:
    """Give the last day that a series has counted again since the rules changed."""
    rules, day = progress.recounted or (None, None)
    return optional_day(day) if rules == rules_fingerprint() else None


def outdated_from(progress: state.Progress) -> date | None:
    """Give the first day that a series still has by earlier rules, if there is one."""
    if not progress.through or progress.rules == rules_fingerprint():
        return None
    done = recounted_through(progress)
    return done + DAY if done else date.min

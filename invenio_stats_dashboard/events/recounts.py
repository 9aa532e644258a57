"""Days that must be counted again, though nothing else shows that they have changed.

Whatever alters stored events or their meaning notes the days here first. A note is
never edited: a run deletes those that it has read, once their days are written.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from ..catalog.series import SERIES, Series, series_of
from ..opensearch import state
from ..opensearch.bulk import write
from ..opensearch.client import each_hit
from ..opensearch.dsl import any_of, where
from ..search_indices import names
from ..search_indices.names import prefixed
from ..settings import rules_fingerprint
from ..utils import DAY, Json, as_day, optional_day
from . import usage_log

_DELTAS = series_of("usage", "delta")


@dataclass
class Notes:
    """All that is noted for one series."""

    ids: list[str] = field(default_factory=list)
    days: set[date] = field(default_factory=set)
    #: Of snapshots: the day from which each scope's are to be written.
    scopes: dict[str, date] = field(default_factory=dict)

    #: By id: the notes that are not due while the days that they wait for lack events.
    waiting: dict[str, Json] = field(default_factory=dict)

    def take(self, id_: str, note: Json) -> None:
        self.ids.append(id_)
        self.days.update(map(date.fromisoformat, note["days"]))
        self.add_scopes({s: as_day(day) for s, day in note.get("scopes", {}).items()})

    def add_scopes(self, scopes: Mapping[str, date]) -> None:
        for scope, day in scopes.items():
            self.scopes[scope] = min(day, self.scopes.get(scope, day))

    @property
    def first_day(self) -> date:
        return min([*self.days, *self.scopes.values()], default=date.max)


def note_days(days: Collection[date]) -> list[str]:
    """Note days of usage, and give the notes' ids."""
    notes = dict([state.recount_note(_DELTAS, days)] if days else [])
    write(notes.values())
    return list(notes)


def read_notes(all_series: Iterable[Series]) -> dict[Series, Notes]:
    """A note that names records stands for every day on which one of them was used."""
    found, records = {series.key: Notes() for series in all_series}, set()
    query = where({"term": {"kind": state.RECOUNT}}, any_of("series", found))
    for hit in each_hit(prefixed(names.STATE), {"query": query}):
        note = hit["_source"]
        if "waits_for" in note:
            found[note["series"]].waiting[hit["_id"]] = note
        else:
            found[note["series"]].take(hit["_id"], note)
        records.update(note.get("records", ()))
    if records and _DELTAS.key in found:
        used = where(any_of("recid", records), usage_log.plausibly_dated())
        found[_DELTAS.key].days.update(usage_log.events_by_day(used))
    return {SERIES[key]: own for key, own in found.items()}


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

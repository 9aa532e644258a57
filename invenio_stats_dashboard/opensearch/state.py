"""Small named documents that say how far the work has come."""

import uuid
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from datetime import date, timedelta
from typing import Any

from ..catalog.series import Series
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import Json, optional_day
from .bulk import action, write
from .client import fetch_all, get_many

#: A write may become visible this much later than the time that it carries.
OVERLAP = timedelta(seconds=60)
RECOUNT = "dirty"


def read(*ids: str) -> dict[str, Json]:
    return get_many(prefixed(names.STATE), list(ids))


def read_one(id_: str) -> Json:
    return read(id_).get(id_, {})


def read_kind(kind: str) -> dict[str, Json]:
    """Give the documents whose ``kind`` field has this value, by id."""
    found = fetch_all(prefixed(names.STATE), {"term": {"kind": kind}})
    return {hit["_id"]: hit["_source"] for hit in found}


def save_action(id_: str, document: Mapping[str, Any]) -> bytes:
    return action("index", prefixed(names.STATE), id_, document)


def delete_action(id_: str) -> bytes:
    return action("delete", prefixed(names.STATE), id_)


def save(id_: str, document: Mapping[str, Any]) -> None:
    write([save_action(id_, document)])


def recount_note(
    series: Series, days: Iterable[date] = (), **more: Collection[str]
) -> tuple[str, bytes]:
    """Make a note's id and its write: runs count these days again.

    For usage deltas, ``records`` stand for all their days. For snapshots, ``scopes`` gives
    the day from which each one's are to be written.
    """
    id_ = f"{RECOUNT}:{uuid.uuid4().hex}"
    note = {"kind": RECOUNT, "series": series.key, "days": sorted(days), **more}
    return id_, save_action(id_, note)


@dataclass
class Progress:
    """How far a series is written. Days and moments are ISO text."""

    #: The last day written for every scope.
    through: str | None = None
    #: The same for scopes that a run of their own has taken further.
    scopes: dict[str, str] = field(default_factory=dict)
    #: The series holds whatever the logs had been given by this moment.
    updated: str | None = None
    #: The settings that it was last counted with.
    fingerprint: str | None = None
    #: The rules by which all its usage is counted. After a change of them: the new rules,
    #: and the last day that has been counted again.
    rules: str | None = None
    recounted: tuple[str, str] | None = None
    #: The day of the checkpoint of format 1 that stands for usage whose events are gone.
    opening: str | None = None
    #: Changes whenever documents may have; cached answers are kept under it.
    stamp: str = ""

    def reach(self, scope: str | None = None) -> date | None:
        return optional_day(max(self.through or "", self.scopes.get(scope or "", "")))

    def advance(self, day: date, scopes: Iterable[str] | None) -> None:
        reached = day.isoformat()
        if scopes is None:
            self.through = max(self.through or "", reached)
        for scope in scopes or ():
            self.scopes[scope] = max(self.scopes.get(scope, ""), reached)
        self.scopes = {s: d for s, d in self.scopes.items() if d > (self.through or "")}

    def save_action(self, series: Series) -> bytes:
        self.stamp = uuid.uuid4().hex
        return save_action(progress_id(series), asdict(self))


def progress_id(series: Series) -> str:
    return f"progress:{series.key}"


def read_progress(all_series: Iterable[Series]) -> dict[Series, Progress]:
    wanted = list(all_series)
    return progress_among(read(*map(progress_id, wanted)), wanted)


def progress_among(
    documents: Mapping[str, Json], all_series: Iterable[Series]
) -> dict[Series, Progress]:
    return {s: Progress(**documents.get(progress_id(s), {})) for s in all_series}

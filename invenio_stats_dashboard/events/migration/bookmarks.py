"""How far each month's migration has come."""

from dataclasses import dataclass, field, fields
from typing import Any

from opensearchpy import ConflictError

from ...errors import LockLostError
from ...opensearch.client import SLOW, client, fetch_all
from ...opensearch.dsl import where
from ...search_indices import names
from ...search_indices.names import prefixed
from ...utils import Json, now
from .months import Month

COPYING = "copying"
SWITCHING = "switching"
MIGRATED = "migrated"
RESTORING = "restoring"

#: A day's number of events and the sum of their sequence numbers: any write changes it.
Signature = list[int]


def _index() -> str:
    return prefixed(names.REINDEXING)


@dataclass
class Bookmark:
    """Only whoever read it last can save it, which stops a process that lost its lock."""

    month: Month
    #: The ``if_seq_no`` and ``if_primary_term`` of the stored form, if there is one.
    _version: dict[str, int] = field(default_factory=dict)
    phase: str = COPYING
    #: The UUID of the old index that the copy is made from. A restored one has another.
    source: str | None = None
    #: The ``signature`` and the ``digest`` of each day that was copied whole.
    days: dict[str, Json] = field(default_factory=dict)
    #: The ``day`` at which a batch limit struck, its ``signature``, and how many of
    #: its events were ``written``.
    partial: Json | None = None
    #: The copy's own signature of each day that an earlier share has read back.
    verified: dict[str, Signature | None] = field(default_factory=dict)
    keeps_backup: bool = True
    #: The old index refused writes before we came.
    was_blocked: bool = False
    error: str | None = None
    updated: str | None = None

    @property
    def copied(self) -> int:
        whole = sum(day["signature"][0] for day in self.days.values())
        return int(whole + (self.partial["written"] if self.partial else 0))

    @property
    def signatures(self) -> dict[str, Signature]:
        return {day: own["signature"] for day, own in self.days.items()}

    def save(self, **changes: Any) -> None:
        body = {name: getattr(self, name) for name in _STORED}
        changes["updated"] = now().isoformat()
        condition: Json = dict(self._version) or {"op_type": "create"}
        try:
            saved = client().index(
                index=_index(),
                id=self.month.name,
                body={**body, **changes, "event_type": self.month.kind},
                params={"refresh": "true", **condition},
                request_timeout=SLOW,
            )
        except ConflictError:
            raise LockLostError(
                f"Another process has taken {self.month.name} over."
            ) from None
        vars(self).update(changes, _version=_version_of(saved))

    def delete(self) -> None:
        client().delete(index=_index(), id=self.month.name, refresh=True, ignore=404)


_STORED = [each.name for each in fields(Bookmark)][2:]


def _version_of(hit: Json) -> dict[str, int]:
    return {"if_seq_no": hit["_seq_no"], "if_primary_term": hit["_primary_term"]}


def _parsed(hit: Json) -> Bookmark:
    source = hit["_source"]
    stored = {name: source[name] for name in _STORED if name in source}
    return Bookmark(Month(source["event_type"], hit["_id"]), _version_of(hit), **stored)


def read(month: Month) -> Bookmark:
    """Give a month's bookmark, or a blank one."""
    hit = client().get(index=_index(), id=month.name, ignore=404)
    return _parsed(hit) if hit.get("found") else Bookmark(month)


def read_all(*filters: Json) -> list[Bookmark]:
    return [_parsed(hit) for hit in fetch_all(_index(), where(*filters))]


def unsettled(*kinds: str) -> list[Bookmark]:
    """List the months whose indices were being swapped when a process stopped."""
    swapping = {"terms": {"phase": [SWITCHING, RESTORING]}}
    return read_all({"terms": {"event_type": kinds}}, swapping)

"""Turns old events into their copies, and sums up what a copy must leave unchanged."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import orjson

from ...counting.marks import MALFORMED, Hit, marks_of
from ...counting.shapes import Json
from ...days import as_moment, today
from ...search_indices.client import pages
from ...settings import earliest_event_day
from .. import log
from ..enrichment import Enricher
from ..reader import is_well_formed
from .indices import LAST_DAY, UNDATED, among

_DIGEST_BYTES = 16


class Digest:
    """The sum of some events' hashes, in which their order plays no part."""

    def __init__(self) -> None:
        self._sum = 0

    def add(self, id_: str, original: Json) -> None:
        text = orjson.dumps([id_, original], option=orjson.OPT_SORT_KEYS)
        hashed = hashlib.blake2b(text, digest_size=_DIGEST_BYTES).digest()
        self._sum += int.from_bytes(hashed)

    def __str__(self) -> str:
        return f"{self._sum:x}"


class Copy(NamedTuple):
    id: str
    body: bytes


@dataclass
class Day:
    """One day's events. Those that count get their marks once all have been read."""

    digest: Digest = field(default_factory=Digest)
    counted: list[Hit] = field(default_factory=list)
    bodies: dict[str, bytes] = field(default_factory=dict)

    def copies(self) -> Iterator[Copy]:
        """Yield the events, in the same order every time."""
        self.counted.sort()
        for hit, marks in zip(self.counted, marks_of(self.counted), strict=True):
            body = self.bodies.pop(hit.id)
            if marks:
                body = b'%b,"marks":%b}' % (body[:-1], orjson.dumps(marks))
            yield Copy(hit.id, body)
        yield from map(Copy._make, sorted(self.bodies.items()))


class Rewriter:
    """Reads whole days; one serves any number of months."""

    def __init__(self, batch_size: int) -> None:
        self.batch_size = batch_size
        self._renew()
        fields = self._enricher.fields
        #: What enrichment and marking may set; every other field is an original.
        self._derived = frozenset(
            {
                *fields.describing({}, False, {}, []),
                *fields.placing({}, (), None, False),
                "marks",
            }
        )

    def _renew(self) -> None:
        self._enricher, self._fresh_before = Enricher(), today().isoformat()

    def original(self, event: Json) -> Json:
        derived = self._derived
        if derived.isdisjoint(event):
            return event
        return {name: value for name, value in event.items() if name not in derived}

    def pages(self, index: str, days: list[str]) -> Iterator[list[tuple[str, Json]]]:
        """Yield these days' hits, each with the day on which OpenSearch has it."""
        first = earliest_event_day().isoformat()
        body = {
            "query": among(days),
            "docvalue_fields": [{"field": "timestamp", "format": "strict_date"}],
        }

        def day_of(hit: Json) -> str:
            day = hit["fields"]["timestamp"][0] if "fields" in hit else ""
            return day if first <= day <= LAST_DAY else UNDATED

        for page in pages(index, body, self.batch_size):
            yield [(day_of(hit), hit) for hit in page]

    def read(self, kind: str, index: str, days: list[str]) -> dict[str, Day]:
        if any(self._fresh_before <= day != UNDATED for day in days):
            # A record may have joined a community since it was looked up.
            self._renew()
        found: dict[str, Day] = defaultdict(Day)
        for page in self.pages(index, days):
            usable = [is_well_formed(hit["_source"]) for _, hit in page]
            self._enricher.prepare(
                hit["_source"]["recid"]
                for (_, hit), is_usable in zip(page, usable, strict=True)
                if is_usable
            )
            for (day, hit), is_usable in zip(page, usable, strict=True):
                self._add(found[day], kind, hit["_id"], hit["_source"], is_usable)
        return found

    def _add(self, day: Day, kind: str, id_: str, event: Json, is_usable: bool) -> None:
        day.digest.add(id_, self.original(event))
        if not is_usable:
            event["marks"] = [MALFORMED]
        else:
            event |= self._enricher.changes(event)
            if log.counts(kind, event):
                event.pop("marks", None)
                day.counted.append(_hit(id_, event))
        # A copy, since orjson hands over a buffer of at least a kilobyte.
        day.bodies[id_] = bytes(memoryview(orjson.dumps(event)))


def _hit(id_: str, event: Json) -> Hit:
    return Hit(
        second=int(as_moment(event["timestamp"]).timestamp()),
        id=id_,
        item=event["unique_id"],
        record=event["recid"],
        parent=event["parent_recid"],
        visitor=event["visitor_id"],
        session=event["unique_session_id"],
        size=0,
        scopes=(),
        values=(),
        stored_in="",
        marks=(),
    )

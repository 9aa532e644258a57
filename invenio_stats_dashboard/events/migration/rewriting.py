"""Turns old events into their copies, and sums up what a copy must leave unchanged."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import orjson

from ...catalog.marks import MALFORMED
from ...counting.repeats import Hit, marks_of
from ...opensearch.client import hits, pages
from ...settings import earliest_event_day, leaves_hosting_out
from ...utils import Json, today
from .. import usage_log
from ..enrichment import Enricher
from ..fields import is_invenio_time
from ..reader import PAGE, bare_hit, is_well_formed
from .indices import UNDATED, among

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


@dataclass
class Day:
    """One day's events. Those that count get their marks once all have been read."""

    digest: Digest = field(default_factory=Digest)
    counted: list[Hit] = field(default_factory=list)
    bodies: dict[str, bytes] = field(default_factory=dict)

    def copies(self) -> Iterator[tuple[str, bytes]]:
        """Yield each event's id and body, in the same order every time."""
        self.counted.sort()
        for hit, marks in zip(self.counted, marks_of(self.counted), strict=True):
            body = self.bodies.pop(hit.id)
            if marks:
                body = b'%b,"marks":%b}' % (body[:-1], orjson.dumps(marks))
            yield hit.id, body
        yield from sorted(self.bodies.items())


class Rewriter:
    """Reads whole days; one serves any number of months."""

    def __init__(self, batch_size: int) -> None:
        self.batch_size, self._with_hosting = batch_size, leaves_hosting_out()
        self._renew()
        #: What enrichment and marking may set; every other field is an original.
        self._derived = self._enricher.fields.names | {"marks"}

    def _renew(self) -> None:
        self._enricher, self._fresh_before = Enricher(), today().isoformat()

    def original(self, event: Json) -> Json:
        derived = self._derived
        if derived.isdisjoint(event):
            return event
        original = event.copy()
        for name in derived:
            original.pop(name, None)
        return original

    def pages(self, index: str, days: list[str]) -> Iterator[list[tuple[str, Json]]]:
        """Yield these days' hits, each with the day on which OpenSearch has it."""
        first, last = str(earliest_event_day()), str(usage_log.LAST_DAY)
        for page in pages(index, {"query": among(days)}, min(self.batch_size, PAGE)):
            found = _days(index, page)
            yield [
                (day if first <= day <= last else UNDATED, hit)
                for day, hit in zip(found, page, strict=True)
            ]

    def read(self, kind: str, index: str, days: list[str]) -> dict[str, Day]:
        if any(self._fresh_before <= day != UNDATED for day in days):
            # A record may have joined a community since it was looked up.
            self._renew()
        found: dict[str, Day] = defaultdict(Day)
        for page in self.pages(index, days):
            events = {hit["_id"]: hit["_source"] for _, hit in page}
            usable = {id_ for id_, event in events.items() if is_well_formed(event)}
            self._enricher.prepare(events[id_]["recid"] for id_ in usable)
            for day, hit in page:
                self._add(found[day], kind, hit, hit["_id"] in usable)
        return found

    def _add(self, day: Day, kind: str, hit: Json, is_usable: bool) -> None:
        id_, event = hit["_id"], hit["_source"]
        day.digest.add(id_, self.original(event))
        if not is_usable:
            event["marks"] = [MALFORMED]
        else:
            event |= self._enricher.changes(event)
            if usage_log.invenio_counts(kind, event):
                event.pop("marks", None)
                reason = usage_log.reason_of(event, self._with_hosting)
                day.counted.append(bare_hit(id_, event, reason))
        # A copy, since orjson hands over a buffer of at least a kilobyte.
        day.bodies[id_] = bytes(memoryview(orjson.dumps(event)))


def _days(index: str, page: list[Json]) -> list[str]:
    """Give each hit's day, or nothing. OpenSearch is asked how it read an unusual time."""
    times = [hit["_source"].get("timestamp") for hit in page]
    days = [t[:10] if isinstance(t, str) and is_invenio_time(t) else "" for t in times]
    unusual = {hit["_id"]: n for n, hit in enumerate(page) if not days[n]}
    if unusual:
        body = {
            "query": {"ids": {"values": list(unusual)}},
            "_source": False,
            "docvalue_fields": [{"field": "timestamp", "format": "strict_date"}],
        }
        for hit in hits(index, body):
            if "fields" in hit:
                days[unusual[hit["_id"]]] = hit["fields"]["timestamp"][0]
    return days

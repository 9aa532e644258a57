"""Stores a series' documents: only those that differ, and none without cause."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from ..catalog.series import Series, SeriesDocument
from ..opensearch import state
from ..opensearch.bulk import CHUNK_BYTES, BulkWriter, action, encode, write
from ..opensearch.client import fields_of_all
from ..opensearch.dsl import any_of, on_any_day, where
from ..search_indices.names import prefixed
from ..settings import daily_from_year
from ..utils import Json


def place(series: Series, scope: str, day: date, from_year: int) -> tuple[str, str]:
    """Give a document's index, without the prefix, and its id."""
    is_early = series.basis == "published" and day.year < from_year
    year = from_year - 1 if is_early else day.year
    return f"{series.alias}-{year:04}", f"{scope}-{day}"


class SeriesWriter:
    """Replaces the documents that a query matches.

    Before it changes a delta, it notes that the scope's snapshots are due from that day.
    """

    def __init__(
        self, series: Series, bulk: BulkWriter, began: str, *part: Json
    ) -> None:
        self.series, self.written, self._bulk = series, 0, bulk
        #: The start of each document, which is joined to its body as text.
        self._stamps = encode({"timestamp": began, "updated_timestamp": began})[:-1]
        self._prefix, self._from_year = prefixed(""), daily_from_year()
        found = fields_of_all(prefixed(series.alias), where(*part), "digest")
        self._stored = {(h["_index"], h["_id"]): h.get("digest") for h in found}
        self._held: list[bytes] = []
        self._held_bytes = 0
        self._due: dict[str, date] = {}
        self._unnoted: dict[str, date] = {}

    def put(self, day: date, document: SeriesDocument) -> None:
        scope, body = document["community_id"], encode(document)
        index, id_ = place(self.series, scope, day, self._from_year)
        index = self._prefix + index
        digest = hashlib.sha1(body, usedforsecurity=False).hexdigest()
        if self._stored.pop((index, id_), None) != digest:
            head = b',"digest":"%b","bytes":%d,' % (digest.encode(), len(body))
            self._add(
                scope, day, action("index", index, id_, self._stamps + head + body[1:])
            )

    def finish(self, undone: Mapping[str, date] | None = None) -> None:
        """Remove what was not put again, but for some scopes' days from one on."""
        for index, id_ in self._stored:
            scope, day = id_[:-11], date.fromisoformat(id_[-10:])
            if day < (undone or {}).get(scope, date.max):
                self._add(scope, day, action("delete", index, id_))
        self._pass_on()

    def _add(self, scope: str, day: date, encoded: bytes) -> None:
        if self.series.is_delta and day < self._due.get(scope, date.max):
            self._due[scope] = self._unnoted[scope] = day
        self.written += 1
        self._held.append(encoded)
        self._held_bytes += len(encoded)
        if self._held_bytes > CHUNK_BYTES:
            self._pass_on()

    def _pass_on(self) -> None:
        if self._unnoted:
            _, note = state.recount_note(self.series.snapshots, scopes=self._unnoted)
            write([note], refresh=False)
        for encoded in self._held:
            self._bulk.add(encoded)
        self._held, self._held_bytes, self._unnoted = [], 0, {}


def write_deltas(
    series: Series,
    days: Iterable[date],
    scopes: Sequence[str] | None,
    deltas: Iterable[tuple[date, SeriesDocument]],
    bulk: BulkWriter,
    began: str,
) -> int:
    """Replace some days' deltas, in some scopes or in all, and count the writes."""
    own = [] if scopes is None else [any_of("community_id", scopes)]
    writer = SeriesWriter(
        series, bulk, began, on_any_day(series.date_field, days), *own
    )
    for day, delta in deltas:
        if scopes is None or delta["community_id"] in scopes:
            writer.put(day, delta)
    writer.finish()
    return writer.written

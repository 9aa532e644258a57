"""Stores a series' documents: only those that differ, and none without cause."""

import hashlib
from datetime import date, datetime

from ..catalog.series import Series, SeriesDocument
from ..opensearch.bulk import BulkWriter, action, encode
from ..opensearch.client import hits
from ..opensearch.dsl import where
from ..search_indices.names import prefixed
from ..settings import daily_from_year
from ..utils import Json


def place(series: Series, scope: str, day: date, from_year: int) -> tuple[str, str]:
    """Give a document's index, without the prefix, and its id."""
    is_early = series.basis == "published" and day.year < from_year
    year = from_year - 1 if is_early else day.year
    return f"{series.alias}-{year:04}", f"{scope}-{day}"


class SeriesWriter:
    """Replaces one part of a series at a time."""

    def __init__(self, series: Series, bulk: BulkWriter, moment: datetime) -> None:
        self.series = series
        self.written = 0
        self._bulk = bulk
        #: The start of each document, which is joined to its body as text.
        self._stamps = encode({"timestamp": moment, "updated_timestamp": moment})[:-1]
        self._prefix = prefixed("")
        self._from_year = daily_from_year()
        self._stored: dict[tuple[str, str], str] = {}

    def begin(self, *part: Json) -> None:
        """Start on the documents that these filters match."""
        body = {"query": where(*part), "_source": False, "docvalue_fields": ["digest"]}
        self._stored = {
            (hit["_index"], hit["_id"]): hit.get("fields", {}).get("digest", [""])[0]
            for hit in hits(prefixed(self.series.alias), body)
        }

    def put(self, day: date, document: SeriesDocument) -> None:
        index, id_ = place(self.series, document["community_id"], day, self._from_year)
        index = self._prefix + index
        body = encode(document)
        digest = hashlib.sha1(body, usedforsecurity=False).hexdigest()
        if self._stored.pop((index, id_), None) != digest:
            head = b'%b,"digest":"%b",' % (self._stamps, digest.encode())
            self._bulk.add(action("index", index, id_, head + body[1:]))
            self.written += 1

    def finish(self) -> None:
        """Remove what the part held and was not put again."""
        for index, id_ in self._stored:
            self._bulk.add(action("delete", index, id_))
            self.written += 1
        self._stored = {}

"""Stored running totals, from which a scope's snapshots go on."""

import base64
import uuid
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import groupby

import numpy as np
from flask import current_app

from ..catalog.series import Series
from ..counting.running_totals import RunningTotals
from ..opensearch.bulk import CHUNK_BYTES, TooLargeError, action, encode, write
from ..opensearch.client import fields_of_all
from ..opensearch.dsl import any_of, where
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import DAY, Json, as_day, batches

_FIELDS = ("community_id", "day", "parts", "bytes", "replayed")
#: A checkpoint is kept for good once the deltas since the last such one have this many
#: bytes in all, and this many for each value. Checkpoints then cost a fraction of the deltas,
#: and so does the replay up to any day.
LEAST_BYTES, _BYTES_A_VALUE = 1 << 20, 600
#: With this, a part stays under the 1 MiB that nginx allows a request by default.
_PART_BYTES = 500_000


def is_worth_keeping(replayed: int, totals: RunningTotals) -> bool:
    return replayed >= LEAST_BYTES + _BYTES_A_VALUE * len(totals.ids)


def dump(totals: RunningTotals) -> Iterator[Json]:
    values, rows = totals.ids, totals.rows.astype("<i8", copy=False)
    held = np.flatnonzero(rows.any(axis=1)).tolist() or [0]
    held.sort(key=lambda at: values[at][0])
    for some in batches(
        held, _PART_BYTES, lambda at: len(values[at][1].encode()) + 100
    ):
        by_name = groupby(map(values.__getitem__, some), lambda value: value[0])
        ids = [[name, [id_ for _, id_ in own]] for name, own in by_name]
        packed = zlib.compress(rows[some].tobytes(), 1)
        yield {"ids": ids, "rows": base64.b64encode(packed).decode()}


def load(totals: RunningTotals, part: Json) -> None:
    numbers = np.frombuffer(zlib.decompress(base64.b64decode(part["rows"])), "<i8")
    values = [(name, id_) for name, ids in part["ids"] for id_ in ids]
    totals.increase(values, numbers.reshape(len(values), -1))


class Checkpoints:
    """Those of some scopes, each of which is given with its first day that has changed.

    A checkpoint's ``replayed`` counts the bytes of the deltas since the last one that is kept
    for good. It is 0 for those, and any other lasts only until there is a later one.
    """

    def __init__(self, series: Series, firsts: Mapping[str, date]) -> None:
        self.index, self._series = prefixed(names.CHECKPOINTS), series
        self._writes: list[bytes] = []
        self._size = 0
        query = where({"term": {"series": series.key}}, any_of("community_id", firsts))
        by_name = defaultdict(list)
        for hit in fields_of_all(self.index, query, *_FIELDS):
            by_name[hit["_id"].partition(":")[0]].append(hit)
        #: The parts of each scope's last checkpoint that still holds.
        self.latest: dict[str, list[Json]] = {scope: [] for scope in firsts}
        for parts in sorted(by_name.values(), key=lambda own: own[0]["day"]):
            scope = parts[0]["community_id"]
            is_whole = len(parts) == parts[0]["parts"]
            if is_whole and as_day(parts[0]["day"]) < firsts[scope]:
                self._drop_passing(scope)
                self.latest[scope] = parts
            else:
                self._delete(parts)

    def start_of(self, scope: str) -> tuple[date, int]:
        """Give the first day after the checkpoint to go on from, and its ``replayed``."""
        if not (parts := self.latest[scope]):
            return date.min, 0
        return as_day(parts[0]["day"]) + DAY, parts[0]["replayed"]

    def save(self, scope: str, day: date, totals: RunningTotals, replayed: int) -> None:
        name, parts = uuid.uuid4().hex, list(map(encode, dump(totals)))
        head = {"series": self._series.key, "community_id": scope, "day": day}
        head |= {"parts": len(parts), "replayed": replayed}
        for number, part in enumerate(parts):
            body = b"%b,%b" % (encode(head | {"bytes": len(part)})[:-1], part[1:])
            self._writes.append(action("index", self.index, f"{name}:{number}", body))
            self._size += len(body)
        self._drop_passing(scope)
        if self._size > CHUNK_BYTES:
            self.flush()

    def _drop_passing(self, scope: str) -> None:
        if self.start_of(scope)[1]:
            self._delete(self.latest[scope])
            self.latest[scope] = []

    def _delete(self, parts: Iterable[Json]) -> None:
        self._writes += (action("delete", self.index, hit["_id"]) for hit in parts)

    def flush(self) -> None:
        """A checkpoint only saves time, so a run goes on without one that is too large."""
        writes, self._writes, self._size = self._writes, [], 0
        try:
            write(writes)
        except TooLargeError as error:
            current_app.logger.warning("A statistics checkpoint is not kept. %s", error)

"""The days that a change of the rules must leave alone, since they cannot be counted again."""

import base64
import io
import zlib
from datetime import date

import numpy as np
import orjson

from ..catalog.series import USAGE, USAGE_DISTINCT, Series
from ..counting.distinct import Numbers, fingerprint
from ..counting.firsts import COLUMN_HASHES
from ..counting.numbering import NameTable
from ..counting.running_totals import RunningTotals
from ..errors import StatsError
from ..events import usage_log
from ..events.completeness import short_days
from ..events.migration.months import old_months
from ..opensearch import state
from ..opensearch.bulk import write
from ..opensearch.client import IF_ANY, buckets_by_day, client, delete_matching, hits
from ..opensearch.dsl import where
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import as_day, optional_day

_OF_FORMAT_1 = where(unless=[{"exists": {"field": "series"}}])


def last_fixed_day(series: Series, progress: state.Progress) -> date | None:
    """Give the day after which usage can be counted again with no loss, unless all of it can.

    Events may be gone, or in an index that takes no marks. Format 1 stored no firsts for such
    days, so the first of its checkpoints that includes them stays, as the ``opening``.
    """
    last = max([*short_days(), *_read_only_days()], default=None)
    if last and not progress.opening:
        old = sorted(buckets_by_day(prefixed(names.CHECKPOINTS), _OF_FORMAT_1, "day"))
        if old:
            progress.opening = str(next((day for day in old if day >= last), old[-1]))
            write([progress.save_action(series)])
        elif progress.rules is None:
            raise _lost(last)
    return max(filter(None, (last, optional_day(progress.opening))), default=None)


def _lost(day: date) -> StatsError:
    return StatsError(
        f"Usage up to {day} cannot be counted again, and its checkpoint is lost. Restore "
        f"{prefixed(names.CHECKPOINTS)}. Or open the event indices to writes, and give up the "
        "usage whose events are gone: aggregate --ignore-bookmark."
    )


def drop_old_checkpoints(but: str | None = None) -> None:
    kept = [{"term": {"day": but}}] if but else []
    delete_matching(prefixed(names.CHECKPOINTS), where(_OF_FORMAT_1, unless=kept))


def _read_only_days() -> list[date]:
    """A lifecycle policy may block old months. One that awaits migration gets a free copy."""
    found = client().indices.get_settings(
        index=usage_log.indices(),
        name="index.blocks.write,index.blocks.read_only",
        flat_settings=True,
        **IF_ANY,
    )
    unmigrated = {month.name for month in old_months()}
    blocked = [
        index
        for index, own in found.items()
        if "true" in own["settings"].values() and index not in unmigrated
    ]
    query = where({"terms": {"_index": blocked}}, usage_log.plausibly_dated())
    return list(usage_log.events_by_day(query)) if blocked else []


class Opening:
    """Reads a checkpoint of format 1: the whole site's distinct sets at the end of a day."""

    def __init__(self, day: str) -> None:
        body = {"query": where(_OF_FORMAT_1, {"term": {"day": day}}), "sort": ["part"]}
        parts = hits(prefixed(names.CHECKPOINTS), body, 8)
        packed = b"".join(base64.b64decode(hit["_source"]["data"]) for hit in parts)
        try:
            self._rest = io.BytesIO(zlib.decompress(packed))
        except zlib.error:
            raise _lost(as_day(day)) from None
        scopes, values, self._things = orjson.loads(np.load(self._rest).tobytes())
        self._names = NameTable(scopes, map(tuple, values))
        cells, rows, _ = (np.load(self._rest) for _ in range(3))
        self._scopes, self._values = np.divmod(cells, 1 << 32)
        self._rows = rows * np.isin(USAGE, USAGE_DISTINCT)

    def add_firsts(self, scope: str, totals: RunningTotals) -> None:
        own, values = self._scopes == self._names.scopes[scope], self._names.values
        totals.increase((values.names[n] for n in self._values[own]), self._rows[own])

    def read_keys(self) -> Numbers:
        """Give the keys of its firsts, sorted. This can be asked once."""
        scopes, values = self._names.hashes()
        cells = scopes[self._scopes] ^ values[self._values]
        things, keys = np.array([*map(fingerprint, self._things)], np.int64), []
        for column in COLUMN_HASHES:
            sizes, steps = np.load(self._rest), np.load(self._rest)
            own = things[np.cumsum(steps, dtype=steps.dtype)]
            keys.append(np.repeat(cells[: len(sizes)], sizes) ^ own ^ column)
        return np.sort(np.concatenate(keys))

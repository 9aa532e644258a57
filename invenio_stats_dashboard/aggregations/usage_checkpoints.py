"""Stored running totals, from which the usage snapshots go on."""

import base64
import zlib
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import starmap
from math import ceil
from typing import Any

from flask import current_app

from ..counting.usage_snapshots import RunningTotals
from ..opensearch.bulk import TooLargeError, action, write
from ..opensearch.client import SLOW, fetch_all, get_many
from ..search_indices import names
from ..search_indices.names import prefixed
from ..settings import breakdowns, top_limit
from ..utils import DAY, batches

#: In Base64, a part stays under the 1 MiB that nginx allows a request by default.
_PART_BYTES = 700_000
_PARTS_AT_ONCE = 8


def is_worth_keeping(day: date, today: date) -> bool:
    """Thin checkpoints out with age: a late event replays from the one before it."""
    age = (today - day).days
    if (day + DAY).day != 1 or age < 1:
        return age in (1, 2)
    return age <= 62 or (day.month % 3 == 0 and age <= 400) or day.month == 12


def save_if_they_fit(writes: Iterable[bytes], **params: Any) -> None:
    """A checkpoint only saves time, so a run goes on without one that is too large."""
    try:
        write(writes, **params)
    except TooLargeError as error:
        current_app.logger.warning("A statistics checkpoint is not kept. %s", error)


def fresh_totals() -> RunningTotals:
    return RunningTotals({b.name for b in breakdowns() if b.keeps_all}, top_limit())


class Checkpoints:
    """The totals at the ends of some days, each stored in numbered parts."""

    def __init__(self) -> None:
        self._index = prefixed(names.CHECKPOINTS)
        self._parts: dict[date, int] = {}
        own = {"exists": {"field": "day"}}
        for hit in fetch_all(self._index, own, _source=False):
            text, _, part = hit["_id"].partition(":")
            day = date.fromisoformat(text)
            self._parts[day] = max(self._parts.get(day, 0), int(part) + 1)

    def _ids(self, day: date) -> list[str]:
        return [f"{day}:{part}" for part in range(self._parts[day])]

    def latest_before(self, first: date) -> tuple[date | None, RunningTotals]:
        """Give the last sound checkpoint before a day, or else empty totals."""
        for day in sorted((day for day in self._parts if day < first), reverse=True):
            totals = fresh_totals()
            try:
                totals.load(b"".join(self._read_parts(day)))
            except zlib.error:
                current_app.logger.warning("The checkpoint of %s is incomplete.", day)
            else:
                return day, totals
        return None, fresh_totals()

    def earliest_from(self, first: date) -> date | None:
        return min((day for day in self._parts if day >= first), default=None)

    def _read_parts(self, day: date) -> Iterator[bytes]:
        for ids in batches(self._ids(day), _PARTS_AT_ONCE):
            stored = get_many(self._index, ids, request_timeout=SLOW)
            yield from (
                base64.b64decode(stored.get(i, {}).get("data", "")) for i in ids
            )

    def save(self, day: date, totals: RunningTotals) -> None:
        self._delete([day] if day in self._parts else [])
        dumped = totals.dumps()
        self._parts[day] = ceil(len(dumped) / _PART_BYTES)

        def part_action(part: int, id_: str) -> bytes:
            data = dumped[part * _PART_BYTES : (part + 1) * _PART_BYTES]
            body = {"day": day, "part": part, "data": base64.b64encode(data).decode()}
            return action("index", self._index, id_, body)

        for parts in batches(enumerate(self._ids(day)), _PARTS_AT_ONCE):
            save_if_they_fit(starmap(part_action, parts))

    def discard_from(self, first: date) -> None:
        self._delete([day for day in self._parts if day >= first])

    def thin_out(self, today: date) -> None:
        older = sorted(self._parts)[:-2]
        self._delete([day for day in older if not is_worth_keeping(day, today)])

    def _delete(self, days: Iterable[date]) -> None:
        days = list(days)
        write(
            action("delete", self._index, id_) for day in days for id_ in self._ids(day)
        )
        for day in days:
            del self._parts[day]

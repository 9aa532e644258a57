"""Reads stored documents, and names each figure in which one differs from a recount."""

import base64
import hashlib
import heapq
import struct
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

from ..catalog.series import Series
from ..opensearch.client import hits
from ..opensearch.dsl import on_days, where
from ..search_indices.names import prefixed
from ..settings import breakdowns, top_limit
from ..utils import Json
from .findings import Check, Difference

#: A breakdown's name and an id in it. The totals stand under ``TOTAL``.
Value = tuple[str, str]
TOTAL = ("", "")
#: A row of figures for each id, by the breakdown's name.
Items = dict[str, dict[str, list[int]]]

_PAGE = 100


class Recount(NamedTuple):
    """What a document should hold. Rows follow the series' columns."""

    totals: Sequence[int]
    items: Items
    #: The ids behind each of the series' distinct totals.
    sets: Sequence[Collection[str]] = ()


def by_breakdown(rows: Mapping[Value, list[int]]) -> Items:
    items: Items = defaultdict(dict)
    for (name, id_), row in rows.items():
        if name:
            items[name][id_] = row
    return items


class TopLists:
    """Says which values of a breakdown a snapshot should list."""

    def __init__(self) -> None:
        self._limit = top_limit()
        self._keeps_all = {b.name for b in breakdowns() if b.keeps_all}

    def of(self, name: str, ranks: Mapping[str, int]) -> list[str]:
        """Give the ids of the lowest ranks."""
        limit = len(ranks) if name in self._keeps_all else self._limit
        best = heapq.nsmallest(limit, zip(ranks.values(), ranks, strict=True))
        return [id_ for _, id_ in best]


def documents(
    series: Series, first: date, last: date, *filters: Json
) -> Iterator[Json]:
    """Yield the hits that match, oldest first."""
    days = on_days(series.date_field, first, last)
    body = {"query": where(days, *filters), "sort": [series.date_field]}
    return hits(prefixed(series.alias), body, _PAGE)


class Cursor:
    """A range's documents, taken in order of their days."""

    def __init__(self, series: Series, first: date, last: date, *filters: Json) -> None:
        self._days = groupby(
            documents(series, first, last, *filters),
            lambda hit: date.fromisoformat(hit["_source"][series.date_field][:10]),
        )
        self._next = next(self._days, None)

    def through(self, day: date) -> dict[date, list[Json]]:
        taken = {}
        while self._next and self._next[0] <= day:
            taken[self._next[0]] = list(self._next[1])
            self._next = next(self._days, None)
        return taken


def items_of(hit: Json) -> Items:
    """Unpack a document's subcounts; one that is damaged has no items."""
    found = {}
    for name, packed in (hit["_source"].get("subcounts") or {}).items():
        try:
            found[name] = dict(zip(packed["ids"], packed["rows"], strict=True))
        except (KeyError, TypeError, ValueError):
            found[name] = {}
    return found


def compare(
    check: Check,
    series: Series,
    scope: str,
    day: date,
    stored: Sequence[Json],
    recount: Recount | None,
) -> None:
    """Compare the documents of one scope and day: there should be one, or none."""
    check.compared["documents"] += 1
    found = list(_differences(series, stored, recount))
    for figure, has, wants in found:
        check.found(Difference(series.key, scope, day, figure, has, wants))
    for hit in stored if found else ():
        check.repairer.clear_digest(hit)


def _differences(
    series: Series, stored: Sequence[Json], recount: Recount | None
) -> Iterator[tuple[str, Any, Any]]:
    if len(stored) != (recount is not None):
        yield "documents", len(stored), int(recount is not None)
    source = stored[0]["_source"] if stored else {}
    totals = [_at(source, column) for column in series.totals]
    yield from _columns("", series.totals, totals, recount.totals if recount else ())
    if not (stored and recount):
        return
    items = items_of(stored[0])
    for name in sorted(items.keys() | recount.items.keys()):
        has, wants = items.get(name, {}), recount.items.get(name, {})
        for id_ in () if has == wants else sorted(has.keys() | wants.keys(), key=str):
            rows = has.get(id_, ()), wants.get(id_, ())
            yield from _columns(f"{name}[{id_}].", series.items, *rows)
    packed = dict(zip(series.distinct, source.get("distinct") or (), strict=False))
    for column, ids in zip(series.distinct, recount.sets, strict=True):
        if packed.get(column) != _packed(ids):
            yield f"{column}, as kept for longer periods", "another set", len(ids)


def _columns(
    prefix: str, columns: Sequence[str], has: Sequence[Any], wants: Sequence[int]
) -> Iterator[tuple[str, Any, Any]]:
    for number, column in enumerate(columns):
        pair = [row[number] if number < len(row) else None for row in (has, wants)]
        # Where a whole row is absent, its zeros are not worth a line each.
        is_absent = not wants or all(figure is None for figure in has)
        if pair[0] != pair[1] and (any(pair) or not is_absent):
            yield prefix + column, pair[0], pair[1]


def _at(node: Any, column: str) -> Any:
    for key in column.split("."):
        node = node.get(key) if isinstance(node, Mapping) else None
    return node


@lru_cache(maxsize=200_000)
def _fingerprint(id_: str) -> int:
    digest = hashlib.blake2b(id_.encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


def _packed(ids: Collection[str]) -> str:
    numbers = sorted(map(_fingerprint, ids))
    return base64.b64encode(struct.pack(f"<{len(numbers)}q", *numbers)).decode()

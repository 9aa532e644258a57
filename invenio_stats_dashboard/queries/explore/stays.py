"""Stays read one by one, for the questions that OpenSearch cannot aggregate."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

from ...catalog.breakdowns import FILE_TYPES
from ...catalog.series import GLOBAL
from ...opensearch.client import hits, search
from ...opensearch.dsl import any_of, where
from ...records import membership_log
from ...runtime.cache import cached
from ...settings import page_size
from ...utils import Json, as_moment
from .filters import Selection
from .periods import Grid, Span

#: From one moment until another, in seconds; the end may be infinite.
Spell = tuple[float, float]
WORK_CREATED = "work_created"


class Cell(NamedTuple):
    """The stays that share a value, an interval and, where it matters, an owner."""

    value: str
    position: int
    owner: str | None
    records: int
    files: int
    volume: int


class Stay(NamedTuple):
    value: str
    spell: Spell
    owner: str | None
    files: int = 0
    volume: int = 0

    def cell(self, position: int) -> Cell:
        return Cell(self.value, position, self.owner, 1, self.files, self.volume)


class Listed:
    """Answers as ``record_metrics.Aggregated`` does, from stays that are in memory."""

    def __init__(self, stays: Iterable[Stay]) -> None:
        self._stays = list(stays)

    def present(self, span: Span) -> Iterator[Cell]:
        start, end = (moment.timestamp() for moment in span)
        return (
            s.cell(0) for s in self._stays if start <= s.spell[0] < end <= s.spell[1]
        )

    def entered(self, span: Span, grid: Grid) -> Iterator[Cell]:
        return self._moved(0, span, grid)

    def left(self, span: Span, grid: Grid) -> Iterator[Cell]:
        return self._moved(1, span, grid)

    def _moved(self, side: int, span: Span, grid: Grid) -> Iterator[Cell]:
        start, end = (moment.timestamp() for moment in span)
        for stay in self._stays:
            if start <= stay.spell[side] < end:
                yield stay.cell(grid.position(stay.spell[side] * 1000))


def joined(spells: Iterable[Spell]) -> list[Spell]:
    """Merge spells that overlap: a record in two communities at once is there once."""
    found: list[Spell] = []
    for start, end in sorted(spells):
        if found and start < found[-1][1]:
            found[-1] = (found[-1][0], max(end, found[-1][1]))
        else:
            found.append((start, end))
    return found


def overlaps(ones: Iterable[Spell], others: Sequence[Spell]) -> list[Spell]:
    pairs = ((max(a[0], b[0]), min(a[1], b[1])) for a in ones for b in others)
    return [(start, end) for start, end in pairs if start < end]


def read_events(query: Json, basis: str, fields: list[str]) -> list[tuple[Json, Spell]]:
    """Give the matching ``add`` events that count under a basis, each with its spell."""
    start = f"start_time.{basis}"
    query = where(membership_log.IS_ADD, {"exists": {"field": start}}, query)
    body = {"query": query, "_source": [start, "end_time", *fields]}
    latest = {"latest": {"max": {"field": "updated_timestamp"}}}
    index = membership_log.alias()
    probe = search(
        index, {"size": 0, "query": query, "aggs": latest, "track_total_hits": True}
    )
    if not probe["hits"]["total"]["value"]:
        return []
    key = ["stays", body, probe["hits"]["total"], probe["aggregations"]]
    events = cached(key, lambda: [h["_source"] for h in hits(index, body, page_size())])
    return [
        (event, (_seconds(event["start_time"][basis]), _seconds(event["end_time"])))
        for event in events
    ]


def _seconds(moment: str | None) -> float:
    return as_moment(moment).timestamp() if moment else inf


def _at(event: Json, field: str) -> list[str]:
    found: Any = event
    for name in field.split("."):
        found = (found or {}).get(name)
    return found if isinstance(found, list) else [found] if found else []


def read_spells(
    selection: Selection, fields: list[str], *more: Json
) -> Iterator[tuple[Json, str, list[Spell]]]:
    """Yield each record under each of its values, with its time in the selection.

    That is the time in the scope, in any filtered community, and in the row's own.
    """
    field = selection.by and selection.by.log_field
    by_community = field == "community_id"
    needed = selection.needed_scopes()
    filters = [*selection.of_stays, *more]
    if not by_community:
        needed = needed or [[GLOBAL]]
        filters.append(any_of("community_id", {s for own in needed for s in own}))
    fields = ["record_id", "community_id", *fields, *([field] if field else [])]
    described: dict[str, Json] = {}
    spells: dict[str, dict[str, list[Spell]]] = defaultdict(lambda: defaultdict(list))
    for event, spell in read_events(where(*filters), selection.basis, fields):
        described[event["record_id"]] = event
        spells[event["record_id"]][event["community_id"]].append(spell)
    wanted = set(selection.only)
    for record, by_scope in spells.items():
        event = described[record]
        values = _at(event, field) if field else [""]
        for value in by_scope.keys() - {GLOBAL} if by_community else values:
            if wanted and value not in wanted:
                continue
            first, *others = (
                joined(spell for scope in scopes for spell in by_scope.get(scope, ()))
                for scopes in ([*needed, [value]] if by_community else needed)
            )
            for other in others:
                first = overlaps(first, other)
            yield event, value, first


def read_stays(selection: Selection, owner: str) -> Iterator[Stay]:
    """Under a file type, only a record's files of that type count."""
    fields = [owner, "file_count", "data_volume", "files_by_type"]
    is_by_type = selection.by and selection.by.name == FILE_TYPES
    for event, value, spells in read_spells(selection, fields):
        files = [event["file_count"], event["data_volume"]]
        types = selection.file_types
        if is_by_type:
            types = {value} if types is None else types & {value}
        if types is not None:
            own = [
                pair for t, pair in event.get("files_by_type", {}).items() if t in types
            ]
            files = [sum(pair[n] for pair in own) for n in (0, 1)]
        yield from (Stay(value, spell, event[owner], *files) for spell in spells)


def still_there(span: Span) -> list[Json]:
    """Match the open stays of the works that were first deposited in a span."""
    return [
        span.matching(WORK_CREATED),
        where(unless=[{"exists": {"field": "end_time"}}]),
    ]


def read_deposits(selection: Selection) -> Iterator[Stay]:
    for event, value, spells in read_spells(selection, [WORK_CREATED]):
        if spells:
            yield Stay(value, (_seconds(event[WORK_CREATED]), inf), None)

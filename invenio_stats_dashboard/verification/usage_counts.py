"""One scope's usage: a day's figures from plain sets, and the figures to date."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from operator import add

from ..catalog.series import series_of
from ..events.usage_log import KINDS
from .stored_documents import TOTAL, Recount, TopLists, Value, by_breakdown
from .usage_rules import Event

#: Whether it is its session's first; its visitor, record, parent and file; bytes; weight.
Use = tuple[bool, str, str, str, str, int, int]

_COLUMNS = series_of("usage", "delta").items
#: For each kind: where each of its figures stands in a row, by the figure's name.
_AT = {
    kind: {c.partition(".")[2]: n for n, c in enumerate(_COLUMNS) if c.startswith(kind)}
    for kind in KINDS
}
_PLACES = {"unique_records": 2, "unique_parents": 3, "unique_files": 4}
#: The distinct columns, each with its kind and the place of its thing in a ``Use``.
_DISTINCT = {
    _AT[kind][figure]: (kind, place)
    for kind in KINDS
    for figure, place in _PLACES.items()
    if figure in _AT[kind]
}


class DailyUsage:
    """The events of one scope and day, listed under each of their values."""

    def __init__(self, events: Mapping[str, Iterable[Event]]) -> None:
        self.uses: dict[str, dict[Value, list[Use]]] = {}
        self.rows: dict[Value, list[int]] = defaultdict(lambda: [0] * len(_COLUMNS))
        for kind in KINDS:
            lists = self.uses[kind] = defaultdict(list)
            for e in events.get(kind, ()):
                is_first = "repeat" not in e.marks
                use = (
                    is_first,
                    e.visitor,
                    e.record,
                    e.parent,
                    e.item,
                    e.size,
                    e.weight,
                )
                lists[TOTAL].append(use)
                for value in e.values:
                    lists[value].append(use)
            places = list(_AT[kind].values())
            for value, uses in lists.items():
                row = self.rows[value]
                for place, figure in zip(places, _figures(uses), strict=False):
                    row[place] = figure

    def things(self, value: Value, column: int) -> set[str]:
        kind, place = _DISTINCT[column]
        return {use[place] for use in self.uses[kind].get(value, ())}  # type: ignore[misc]

    def recount(self, distinct: Sequence[str]) -> Recount:
        columns = [_COLUMNS.index(name.removeprefix("totals.")) for name in distinct]
        sets = [self.things(TOTAL, column) for column in columns]
        return Recount(self.rows[TOTAL], by_breakdown(self.rows), sets)


def _figures(uses: list[Use]) -> Sequence[int]:
    if len(uses) == 1 and uses[0][6] == 1:
        return 1, int(uses[0][0]), 1, 1, 1, 1, uses[0][5]
    firsts, visitors, *things, sizes, weights = zip(*uses, strict=True)
    unique = sum(compress(weights, firsts))
    people = len(set(visitors)) + unique - sum(firsts)
    return sum(weights), unique, people, *(len(set(own)) for own in things), sum(sizes)


class UsageToDate:
    """Sums for every value, and sets, a bit for each thing, for the watched ones.

    The watched values are those that some stored snapshot lists. Any other that
    reaches a top list is a difference whatever its distinct figures are.
    """

    def __init__(self) -> None:
        self.watched, self._top = {TOTAL}, TopLists()
        self._rows: dict[Value, list[int]] = {}
        self._numbers: dict[int, dict[str, int]] = defaultdict(dict)
        self._seen: dict[tuple[Value, int], bytearray] = defaultdict(bytearray)
        #: By breakdown and kind: minus the unique count of each value that was used.
        self._ranks: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)

    def add(self, day: DailyUsage) -> None:
        for column in _DISTINCT:
            numbers = self._numbers[column]
            for thing in day.things(TOTAL, column):
                numbers.setdefault(thing, len(numbers))
        for value, today in day.rows.items():
            before = self._rows.get(value) or [0] * len(_COLUMNS)
            row = self._rows[value] = list(map(add, before, today))
            is_watched = value in self.watched
            for column in _DISTINCT:
                row[column] = before[column]
                if is_watched and today[column]:
                    row[column] += self._new(value, column, day.things(value, column))
            for kind, at in _AT.items():
                if today[at["total_events"]]:
                    self._ranks[value[0], kind][value[1]] = -row[at["unique_count"]]

    def _new(self, value: Value, column: int, things: set[str]) -> int:
        numbers, seen = self._numbers[column], self._seen[value, column]
        seen.extend(bytes(len(numbers) // 8 + 1 - len(seen)))
        new = 0
        for number in map(numbers.__getitem__, things):
            if not seen[number >> 3] & (bit := 1 << (number & 7)):
                seen[number >> 3] |= bit
                new += 1
        return new

    def recount(self) -> Recount:
        listed = {}
        for (name, _), ranks in self._ranks.items():
            for id_ in self._top.of(name, ranks):
                listed[name, id_] = self._rows[name, id_]
        return Recount(self._rows[TOTAL], by_breakdown(listed))

"""COUNTER's four figures, from hits that count. This knows nothing of OpenSearch."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import NamedTuple, TypeVar

K = TypeVar("K", bound=Hashable)

#: Total and unique investigations, then total and unique requests.
Figures = list[int]


class CountedEvent(NamedTuple):
    """A view or a download that counts, and is no double click."""

    #: ``YYYY-MM-DDTHH:MM:SS``, in UTC.
    time: str
    record: str
    parent: str
    session: str
    is_request: bool
    is_machine: bool
    country: str
    #: The record's access status at the time, if the event has one.
    access: str


class Cell(NamedTuple):
    """The finest division of one item's figures."""

    month: str
    is_machine: bool
    country: str
    access: str


ItemCounts = dict[Cell, Figures]


def add(totals: dict[K, Figures], key: K, figures: Figures) -> None:
    before = totals.get(key, (0, 0, 0, 0))
    totals[key] = [a + b for a, b in zip(before, figures, strict=True)]


def sessions(
    uses: Iterable[CountedEvent], item_of: Callable[[CountedEvent], str | None]
) -> Iterator[tuple[str, Cell, Figures]]:
    """Yield what each session adds to each item. The uses are in order of time.

    Double clicks are gone before sessions are told apart, and a session has its views and
    downloads in common, so the marks for repeats would not do. All of a session's use of
    an item goes under the country and the access status of the first.
    """
    found: dict[tuple[str, str, str, bool], tuple[CountedEvent, Figures]] = {}
    for use in uses:
        if (item := item_of(use)) is None:
            continue
        key = (item, use.time[:10], use.session, use.is_machine)
        if key not in found:
            found[key] = (use, [0, 1, 0, 0])
        figures = found[key][1]
        figures[0] += 1
        if use.is_request:
            figures[2] += 1
            figures[3] = 1
    for (item, *_), (first, figures) in found.items():
        cell = Cell(first.time[:7], first.is_machine, first.country, first.access)
        yield str(item), cell, figures

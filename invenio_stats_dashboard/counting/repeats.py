"""The counting rules that depend on a hit's neighbours, applied once to each event."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..catalog.marks import DOUBLE_CLICK, PARENT_REPEAT, RECORD_REPEAT, REPEAT

DOUBLE_CLICK_SECONDS = 30


class Hit(NamedTuple):
    """A view or download that counts. Hits sort in the order in which they came."""

    second: int
    id: str
    #: The page or file: InvenioRDM's ``unique_id``.
    item: str
    record: str
    parent: str
    visitor: str
    session: str
    size: int = 0
    #: Its scopes and the values of its record, as a ``NameTable`` numbers them.
    scopes: tuple[int, ...] = ()
    values: tuple[int, ...] = ()
    #: Where it is stored, and the marks that it has there.
    stored_in: str = ""
    marks: tuple[str, ...] = ()


def marks_of(hits: Sequence[Hit]) -> list[tuple[str, ...]]:
    """Work out the marks for one day's views, or downloads, which are in order.

    A day stands alone, since visitor and session ids change at midnight.
    """
    marks: list[tuple[str, ...]] = [()] * len(hits)
    seen: set[Hashable] = set()
    latest: dict[tuple[str, str], int] = {}
    for position, hit in enumerate(hits):
        for mark, thing in (
            (REPEAT, hit.item),
            (RECORD_REPEAT, hit.record),
            (PARENT_REPEAT, hit.parent),
        ):
            key = (mark, hit.session, thing)
            if key in seen:
                marks[position] += (mark,)
            else:
                seen.add(key)
        page = (hit.visitor, hit.item)
        before = latest.get(page)
        if (
            before is not None
            and hit.second - hits[before].second <= DOUBLE_CLICK_SECONDS
        ):
            marks[before] += (DOUBLE_CLICK,)
        latest[page] = position
    return marks

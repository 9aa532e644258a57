"""The counting rules that depend on a hit's neighbours, applied once to each event."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

#: The session has had this page (views) or file (downloads) before.
REPEAT = "repeat"
#: The session has had this record before, whichever of its files.
RECORD_REPEAT = "record_repeat"
#: The session has had a version of this work before.
PARENT_REPEAT = "parent_repeat"
#: The same visitor hits the same page or file again within 30 seconds.
DOUBLE_CLICK = "double_click"
#: The event lacks something that counting needs.
MALFORMED = "malformed"
#: An administrator has taken its visitor or its record out of the figures.
EXCLUDED = "excluded"

DOUBLE_CLICK_SECONDS = 30


class Hit(NamedTuple):
    """A view or download that counts. Hits sort in the order in which they came."""

    second: int
    id: str
    #: The page or file: the host's ``unique_id``.
    item: str
    record: str
    parent: str
    visitor: str
    session: str
    size: int
    #: Its scopes and the values of its record, as a ``Catalogue`` numbers them.
    scopes: tuple[int, ...]
    values: tuple[int, ...]
    #: Where it is stored, and the marks that it has there.
    stored_in: str
    marks: tuple[str, ...]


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

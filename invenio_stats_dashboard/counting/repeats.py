"""The counting rules that depend on a hit's neighbours, applied once to each event."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from ..catalog.marks import (
    DOUBLE_CLICK,
    DUPLICATE,
    EXCESS,
    EXCLUDED,
    PARENT_REPEAT,
    RECORD_REPEAT,
    REPEAT,
)

DOUBLE_CLICK_SECONDS = 30
_ORDER = attrgetter("second", "id", "stored_in")


class Hit(NamedTuple):
    """A view or download that InvenioRDM counts. Hits sort in the order in which they came."""

    second: int
    id: str
    #: The page or file: InvenioRDM's ``unique_id``.
    item: str
    record: str
    parent: str
    visitor: str
    session: str
    #: Why it is left out, if it is.
    reason: str = ""
    size: int = 0
    #: Its scopes and the values of its record, as a ``NameTable`` numbers them.
    scopes: tuple[int, ...] = ()
    values: tuple[int, ...] = ()
    #: Where it is stored, and the marks that it has there.
    stored_in: str = ""
    marks: tuple[str, ...] = ()
    #: It asked for a part of its file.
    is_ranged: bool = False
    #: It came from a browser that was not logged in and on no named network.
    is_stranger: bool = False
    country: str | None = None
    has_referrer: bool = False
    #: An imported count stands for so many hits, each by another visitor.
    weight: int = 1
    is_imported: bool = False


def marks_of(hits: Sequence[Hit]) -> list[tuple[str, ...]]:
    """Work out the marks for one day's views, or downloads, which are in order.

    A day stands alone, since visitor and session ids change at midnight.
    """
    marks: list[tuple[str, ...]] = [()] * len(hits)
    seen: set[Hashable] = set()
    latest: dict[tuple[str, str], int] = {}
    left_out = []
    for position, hit in enumerate(hits):
        if hit.reason:
            left_out.append((position, hit))
            continue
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
    # These come last, so that InvenioRDM's one count for a session is ours if any hit is.
    for position, hit in left_out:
        key = (REPEAT, hit.session, hit.item)
        marks[position] = (hit.reason, REPEAT) if key in seen else (hit.reason,)
        seen.add(key)
    return marks


def visitors_in_excess(hits: Iterable[Hit], in_hour: int, in_day: int) -> set[str]:
    """Name the strangers who took more records than that, among all hits of one day."""
    by_visitor = defaultdict(list)
    for hit in hits:
        if hit.is_stranger and hit.reason in ("", EXCLUDED):
            by_visitor[hit.visitor].append(hit)
    found = set()
    for visitor, own in by_visitor.items():
        if len(own) > min(in_hour, in_day):
            taken = {(hit.second // 3600, hit.record) for hit in own}
            hours = Counter(hour for hour, _ in taken)
            # An old event's visitor is its session. An id that outlasts the hour is not
            # one person's: it stands for all whose address was unknown.
            if visitor == own[0].session and len(hours) > 1:
                continue
            if max(hours.values()) > in_hour or len({r for _, r in taken}) > in_day:
                found.add(visitor)
    return found


def judged(
    by_kind: Sequence[Iterable[Hit]], limits: tuple[int, int] | None
) -> list[list[tuple[Hit, tuple[str, ...]]]]:
    """Apply every rule to one day: give each kind's hits in order, each with its marks."""
    ordered = [sorted(hits, key=_ORDER) for hits in by_kind]
    greedy = visitors_in_excess(chain(*ordered), *limits) if limits else set()
    found = []
    for hits in ordered:
        firsts: dict[str, Hit] = {}
        copies = []
        for hit in hits:
            if hit.id in firsts:
                copies.append((hit, (DUPLICATE,)))
            elif (
                hit.visitor in greedy
                and hit.is_stranger
                and hit.reason in ("", EXCLUDED)
            ):
                firsts[hit.id] = hit._replace(reason=EXCESS)
            else:
                firsts[hit.id] = hit
        kept = list(firsts.values())
        found.append([*zip(kept, marks_of(kept), strict=True), *copies])
    return found

"""The rules that depend on a day's other events, worked out apart from the aggregators'."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import chain, pairwise
from operator import attrgetter
from typing import Any

from ..settings import excess_limits
from .record_stays import grouped

_DOUBLE_CLICK = timedelta(seconds=30)


@dataclass(slots=True)
class Event:
    """An event as it should be counted, whatever is stored with it."""

    index: str
    id: str
    stored_marks: Sequence[str]
    marks: list[str]
    #: The stored and the right value of each field that is wrong.
    faults: dict[str, tuple[Any, Any]]
    communities: Sequence[str] = ()
    #: InvenioRDM's own figures include it; and why ours do not, if so.
    is_hit: bool = False
    reason: str = ""
    is_stranger: bool = False
    is_ranged: bool = False
    moment: Any = None
    item: str = ""
    record: str = ""
    parent: str = ""
    visitor: str = ""
    session: str = ""
    size: int = 0
    #: The number of hits that an imported count stands for.
    weight: int = 1
    values: Sequence[tuple[str, str]] = ()

    @property
    def counts(self) -> bool:
        return self.is_hit and not self.reason


def judge(by_kind: Iterable[list[Event]]) -> None:
    """Give one day's events of each kind their reasons and their marks."""
    order = attrgetter("moment", "id", "index")
    kinds = [sorted((e for e in events if e.is_hit), key=order) for events in by_kind]
    _find_excess(chain(*kinds))
    for events in kinds:
        for copies in grouped(events, attrgetter("id")).values():
            for event in copies[1:]:
                event.reason = "duplicate"
        _mark_repeats([event for event in events if event.counts])
        for session in grouped(events, attrgetter("session", "item")).values():
            is_taken = any(event.counts for event in session)
            for event in (own for own in session if own.reason):
                event.marks.append(event.reason)
                if event.reason != "duplicate":
                    event.marks += ["repeat"] * is_taken
                    is_taken = True


def _find_excess(events: Iterable[Event]) -> None:
    if not (limits := excess_limits()):
        return
    takings = (e for e in events if e.is_stranger and e.reason in ("", "excluded"))
    for own in grouped(takings, attrgetter("visitor")).values():
        hours = grouped(own, lambda event: event.moment.hour).values()
        most = max(len({event.record for event in hour}) for hour in hours)
        is_shared_id = len(hours) > 1 and own[0].visitor == own[0].session
        is_too_much = most > limits[0] or len({e.record for e in own}) > limits[1]
        if is_too_much and not is_shared_id:
            for event in own:
                event.reason = "excess"


def _mark_repeats(events: list[Event]) -> None:
    for mark, thing in (
        ("repeat", "item"),
        ("record_repeat", "record"),
        ("parent_repeat", "parent"),
    ):
        for group in grouped(events, attrgetter("session", thing)).values():
            for event in group[1:]:
                event.marks.append(mark)
                if mark == "repeat" and event.is_ranged:
                    event.size = 0
    for group in grouped(events, attrgetter("visitor", "item")).values():
        for event, following in pairwise(group):
            if following.moment - event.moment <= _DOUBLE_CLICK:
                event.marks.append("double_click")

"""What is being checked, and what was found."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from .repair import Repairer

MEMBERSHIP = "membership_log"
EVENTS = "usage_log"
INDICES = "indices"


class Difference(NamedTuple):
    #: ``membership_log``, ``usage_log``, ``indices`` or the key of a series.
    part: str
    scope: str
    day: date | None
    figure: str
    stored: Any
    expected: Any


@dataclass
class Check:
    """One pass over the statistics."""

    scopes: Sequence[str] | None
    first: date
    last: date
    #: Gets each difference as it is found; there may be too many to keep.
    tell: Callable[[Difference], None]
    repairer: Repairer = field(default_factory=Repairer)
    differences: int = 0
    #: How many records, events and documents were compared.
    compared: Counter[str] = field(default_factory=Counter)
    #: What could not be, in words.
    notes: list[str] = field(default_factory=list)

    def covers(self, scope: str) -> bool:
        return self.scopes is None or scope in self.scopes

    def found(self, difference: Difference) -> None:
        self.differences += 1
        self.tell(difference)

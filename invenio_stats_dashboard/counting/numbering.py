"""Numbers for the names that usage is counted under, so that arrays can hold them."""

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

import numpy as np

from .distinct import Numbers, fingerprint

T = TypeVar("T", bound=Hashable)

#: The value under which every hit counts; it makes a scope's totals.
EVERYTHING = ("", "")


class Numbering(dict[T, int], Generic[T]):
    """Gives each name that it is asked for the next free number."""

    def __init__(self, names: Iterable[T] = ()) -> None:
        self.names = list(names)
        super().__init__((name, number) for number, name in enumerate(self.names))

    def __missing__(self, name: T) -> int:
        self[name] = number = len(self.names)
        self.names.append(name)
        return number


class ValueOrder:
    """Values sorted by breakdown and then by id; a value's place is its rank."""

    def __init__(self, names: list[tuple[str, str]], earlier: list[int]) -> None:
        # Sorting what is mostly sorted already takes about one comparison a value.
        ordered = sorted(
            [*earlier, *range(len(earlier), len(names))], key=names.__getitem__
        )
        #: The name table's number, the id and the breakdown at each rank.
        self.numbers = np.array(ordered, np.int64)
        self.ids = np.array([names[number][1] for number in ordered], object)
        self.breakdowns: Numbering[str] = Numbering()
        self.breakdown_at = np.array(
            [self.breakdowns[names[number][0]] for number in ordered], np.int64
        )
        #: The rank of each of the name table's numbers.
        self.ranks = np.argsort(self.numbers)


class NameTable:
    """The scopes, breakdown values and things (records, parents, files) met so far."""

    def __init__(
        self,
        scopes: Iterable[str] = (),
        values: Iterable[tuple[str, str]] = (EVERYTHING,),
        things: Iterable[str] = (),
    ) -> None:
        self.scopes = Numbering(scopes)
        #: Pairs of a breakdown's name and an id.
        self.values = Numbering(values)
        self.things = Numbering(things)
        self._fingerprints: dict[int, int] = {}
        self._order = ValueOrder([], [])

    def order(self) -> ValueOrder:
        if len(self._order.numbers) < len(self.values):
            self._order = ValueOrder(self.values.names, self._order.numbers.tolist())
        return self._order

    def fingerprints(self, things: Numbers) -> Numbers:
        known, wanted = self._fingerprints, things.tolist()
        for number in set(wanted).difference(known):
            known[number] = fingerprint(self.things.names[number])
        return np.fromiter(map(known.__getitem__, wanted), np.int64, len(wanted))

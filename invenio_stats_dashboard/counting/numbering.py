"""Numbers for the names that usage is counted under, so that arrays can hold them."""

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

import numpy as np

from .distinct import Numbers, fingerprints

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

    def __init__(self, names: list[tuple[str, str]]) -> None:
        ordered = sorted(range(len(names)), key=names.__getitem__)
        #: The id and the breakdown at each rank.
        self.ids = np.array([names[number][1] for number in ordered], object)
        self.breakdowns: Numbering[str] = Numbering()
        self.breakdown_at = np.array(
            [self.breakdowns[names[number][0]] for number in ordered], np.int64
        )
        #: The rank of each of the name table's numbers.
        self.ranks = np.argsort(ordered)


class NameTable:
    """The scopes, breakdown values and works met so far."""

    def __init__(
        self,
        scopes: Iterable[str] = (),
        values: Iterable[tuple[str, str]] = (EVERYTHING,),
    ) -> None:
        self.scopes = Numbering(scopes)
        #: Pairs of a breakdown's name and an id.
        self.values = Numbering(values)
        self.works: Numbering[str] = Numbering()

    def hashes(self) -> tuple[Numbers, Numbers]:
        """Give a fingerprint for each scope, and for each value."""
        scopes = fingerprints(f"scope:{scope}" for scope in self.scopes)
        return scopes, fingerprints(f"{name}={id_}" for name, id_ in self.values)

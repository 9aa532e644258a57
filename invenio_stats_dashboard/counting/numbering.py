"""Numbers for the names that usage is counted under, so that arrays can hold them."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np

from ..catalog.series import Subcount
from .distinct import Numbers, fingerprints, run_starts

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

    def subcounts(
        self, keys: Numbers, ranks: Numbers, rows: Numbers
    ) -> dict[int, dict[str, Subcount]]:
        """Cut rows, which are sorted by key and rank, into each key's subcounts."""
        breakdowns, ids = self.breakdown_at[ranks], self.ids[ranks].tolist()
        starts = run_starts(keys * len(self.breakdowns) + breakdowns)
        runs = pairwise([*starts.tolist(), len(ids)])
        found: dict[int, dict[str, Subcount]] = defaultdict(dict)
        for key, number, (start, end) in zip(
            keys[starts].tolist(), breakdowns[starts].tolist(), runs, strict=True
        ):
            name = self.breakdowns.names[number]
            found[key][name] = {"ids": ids[start:end], "rows": rows[start:end]}
        return found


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

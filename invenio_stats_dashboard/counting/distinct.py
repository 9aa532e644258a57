"""Sets of ids, kept as sorted 64-bit numbers."""

import base64
import hashlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]


def fingerprint(identifier: str) -> int:
    """Stand in for an id. Among five million, two collide once in a million sites."""
    digest = hashlib.blake2b(identifier.encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


def pack(fingerprints: Iterable[int] | Numbers) -> str:
    if not isinstance(fingerprints, np.ndarray):
        fingerprints = np.fromiter(fingerprints, np.int64)
    return base64.b64encode(np.sort(fingerprints).astype("<i8").tobytes()).decode()


def unpack(packed: str) -> Numbers:
    return np.frombuffer(base64.b64decode(packed), "<i8")


def unique(numbers: Numbers) -> Numbers:
    """Sort, and drop repeats; several times faster than ``np.unique`` on integers."""
    ordered = np.sort(numbers)
    return ordered[run_starts(ordered)]


def run_starts(ordered: Numbers) -> Numbers:
    """Give the positions at which a new value begins."""
    is_start = np.ones(len(ordered), bool)
    is_start[1:] = ordered[1:] != ordered[:-1]
    return np.flatnonzero(is_start)


def contains(ordered: Numbers, wanted: Numbers) -> NDArray[np.bool_]:
    if not len(ordered):
        return np.zeros(len(wanted), bool)
    places = np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)
    return np.asarray(ordered[places] == wanted)


class GrowingSet:
    """A large set of numbers that takes small additions cheaply."""

    def __init__(self, ordered: Numbers | None = None) -> None:
        self._recent: Numbers = np.empty(0, np.int64)
        self._settled = self._recent if ordered is None else ordered

    def add(self, ordered: Numbers) -> Numbers:
        """Add sorted, distinct numbers, and give back those that were new."""
        new = ordered[~contains(self._settled, ordered)]
        new = new[~contains(self._recent, new)]
        self._recent = _merge(self._recent, new)
        if len(self._recent) * 8 > len(self._settled):
            self.ordered()
        return new

    def ordered(self) -> Numbers:
        self._settled = _merge(self._settled, self._recent)
        self._recent = self._recent[:0].copy()
        return self._settled


def _merge(ordered: Numbers, more: Numbers) -> Numbers:
    return np.insert(ordered, np.searchsorted(ordered, more), more)

"""Sets of ids, kept as sorted 64-bit numbers."""

import base64
import hashlib
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]


@lru_cache(maxsize=60_000)
def fingerprint(identifier: str) -> int:
    """Stand in for an id. Among five million, two collide once in a million sites."""
    digest = hashlib.blake2b(identifier.encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


def fingerprints(identifiers: Iterable[str]) -> Numbers:
    return np.fromiter(map(fingerprint, identifiers), np.int64)


def pack(numbers: Numbers) -> str:
    return base64.b64encode(np.sort(numbers).astype("<i8").tobytes()).decode()


def unpack(packed: str) -> Numbers:
    return np.frombuffer(base64.b64decode(packed), "<i8")


def unique(numbers: Numbers) -> Numbers:
    """Sort, and drop repeats; several times faster than ``np.unique`` on integers."""
    ordered = np.sort(numbers)
    return ordered[run_starts(ordered)]


def earliest(numbers: Numbers) -> Numbers:
    """Give the position at which each number first occurs, in order of the numbers."""
    order = np.argsort(numbers)
    return np.minimum.reduceat(order, run_starts(numbers[order]))


def run_starts(ordered: Numbers) -> Numbers:
    """Give the positions at which a new value begins."""
    is_start = np.ones(len(ordered), bool)
    is_start[1:] = ordered[1:] != ordered[:-1]
    return np.flatnonzero(is_start)


def add_rows(table: Numbers, places: Numbers, rows: Numbers) -> None:
    """Add each row to the table's at its place. ``np.add.at`` is quick only on a flat array."""
    width = rows.shape[1]
    flat = places[:, None] * width + np.arange(width)
    np.add.at(table.reshape(-1), flat.ravel(), rows.ravel())


def contains(ordered: Numbers, wanted: Numbers) -> NDArray[np.bool_]:
    if not len(ordered):
        return np.zeros(len(wanted), bool)
    places = np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)
    return np.asarray(ordered[places] == wanted)

"""Keeps Python's cycle collector out of the way of bulk work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS = 1_000_000


@contextmanager
def rare_collections() -> Iterator[None]:
    """Collect after a million new objects, not after some hundreds.

    Parsed pages hold no cycles, yet each would set off passes over the whole of the
    application's heap. The threshold is the whole process's, so no web request may do this.
    """
    before = gc.get_threshold()
    if before[0] >= _OBJECTS:
        yield  # Another block is open, and will put the threshold back.
        return
    gc.set_threshold(_OBJECTS, *before[1:])
    try:
        yield
    finally:
        gc.set_threshold(*before)

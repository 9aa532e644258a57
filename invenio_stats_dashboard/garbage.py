"""Keeps Python's cycle collector out of the way of bulk work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

_lock = Lock()
#: The thresholds that each open block found; a web server's threads overlap.
_found: list[tuple[int, int, int]] = []


@contextmanager
def rare_collections() -> Iterator[None]:
    """Collect after a million new objects, not after some hundreds.

    Parsed pages hold no cycles, yet each would set off passes over the whole of the
    application's heap.
    """
    with _lock:
        _found.append(gc.get_threshold())
        gc.set_threshold(1_000_000, *_found[0][1:])
    try:
        yield
    finally:
        with _lock:
            gc.set_threshold(*_found.pop())

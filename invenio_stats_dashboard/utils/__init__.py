"""Small helpers that know nothing of statistics or of the application."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar
from unicodedata import normalize

import orjson

#: A request to OpenSearch, its answer, or a report. What we store has a type of its own.
Json = dict[str, Any]
T = TypeVar("T")


def batches(
    items: Iterable[T], limit: float, weight: Callable[[T], float] = lambda item: 1
) -> Iterator[list[T]]:
    """Cut items into lists whose weights stay within a limit; a heavier item goes alone."""
    batch: list[T] = []
    total: float = 0
    for item in items:
        if total + (own := weight(item)) > limit and batch:
            yield batch
            batch, total = [], 0
        batch.append(item)
        total += own
    if batch:
        yield batch


@contextmanager
def set_within(variable: ContextVar[T], value: T) -> Iterator[None]:
    """Give a context variable a value for the length of a block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def digest(value: Any) -> str:
    """Give a short, stable fingerprint of anything that JSON can hold."""
    text = orjson.dumps(value, option=orjson.OPT_SORT_KEYS)
    return hashlib.blake2b(text, digest_size=16).hexdigest()


def spelling(text: str) -> str:
    """Reduce a text to what matters in a comparison: no letter case, no stray spaces."""
    return " ".join(normalize("NFC", text).casefold().split())

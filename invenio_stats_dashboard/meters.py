"""Lets long work say how far it is, without knowing who is watching."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[int], object]
#: Takes a title, a total and a unit.
MeterFactory = Callable[[str, int, str], AbstractContextManager[Advance]]

_factory: ContextVar[MeterFactory | None] = ContextVar("meter_factory", default=None)


def meter(title: str, total: int, unit: str) -> AbstractContextManager[Advance]:
    """Open a meter; the block gets a function to call with each amount done."""
    factory = _factory.get()
    if factory is None or not total:
        return nullcontext(lambda done: None)
    return factory(title, total, unit)


@contextmanager
def watching(factory: MeterFactory | None) -> Iterator[None]:
    """Have the meters that are opened within the block made by a factory."""
    token = _factory.set(factory)
    try:
        yield
    finally:
        _factory.reset(token)


def is_watched() -> bool:
    return _factory.get() is not None

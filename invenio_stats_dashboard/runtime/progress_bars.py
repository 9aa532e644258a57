"""Lets long work say how far it is, without knowing who is watching."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[int], object]
#: Takes a title, a total and a unit.
BarFactory = Callable[[str, int, str], AbstractContextManager[Advance]]

_factory: ContextVar[BarFactory | None] = ContextVar("bar_factory", default=None)


def progress_bar(title: str, total: int, unit: str) -> AbstractContextManager[Advance]:
    """Open a progress bar; the block gets a function to call with each amount done."""
    factory = _factory.get()
    if factory is None or not total:
        return nullcontext(lambda done: None)
    return factory(title, total, unit)


@contextmanager
def showing_progress(factory: BarFactory | None) -> Iterator[None]:
    """Have the progress bars that are opened within the block made by a factory."""
    token = _factory.set(factory)
    try:
        yield
    finally:
        _factory.reset(token)


def shows_progress() -> bool:
    return _factory.get() is not None

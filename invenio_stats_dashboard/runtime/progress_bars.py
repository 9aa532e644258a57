"""Lets long work say how far it is, without knowing who is watching."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar

from ..utils import set_within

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


def showing_progress(factory: BarFactory | None) -> AbstractContextManager[None]:
    """Have the progress bars that are opened within the block made by a factory."""
    return set_within(_factory, factory)


def shows_progress() -> bool:
    return _factory.get() is not None

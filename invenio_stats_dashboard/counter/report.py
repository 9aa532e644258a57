"""A report that has been counted.

Its header must say what its items lack, so they are all made first, and wait on disk.
A failure is then an error, and never a file that ends early.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from operator import itemgetter

import orjson

from ..utils import Json
from .notices import Notice
from .platform import Customer, Platform
from .request import Request


def _temporary_store() -> sqlite3.Connection:
    # A database without a name is a file that is gone once it is closed.
    store = sqlite3.connect("", check_same_thread=False)
    store.execute("CREATE TABLE items (parent BLOB, item BLOB)")
    store.execute("CREATE INDEX by_parent ON items (parent)")
    return store


@dataclass
class Report(AbstractContextManager):
    """Close it, or use it in a ``with`` block."""

    request: Request
    platform: Platform
    customer: Customer
    #: The months of the reporting period, and those of them that have figures.
    months: list[date]
    ready_months: list[date]
    #: All the months that were asked for are over, and aggregated.
    is_complete: bool
    notices: list[Notice]
    header: Json = field(default_factory=dict)
    #: The items on all pages together.
    count: int = 0
    _store: sqlite3.Connection = field(default_factory=_temporary_store)

    def add(self, item: Json, parent: Json | None = None) -> None:
        row = (orjson.dumps(parent or {}), orjson.dumps(item))
        self._store.execute("INSERT INTO items VALUES (?, ?)", row)
        self.count += 1

    def encoded_by_parent(self) -> Iterator[tuple[Json, Iterator[bytes]]]:
        """Yield the requested page: each parent, or ``{}``, with its items as JSON."""
        rows = self._store.execute(
            "SELECT parent, item FROM items ORDER BY parent, rowid LIMIT ? OFFSET ?",
            (self.request.limit or -1, self.request.offset),
        )
        for parent, own in groupby(rows, itemgetter(0)):
            yield orjson.loads(parent), map(itemgetter(1), own)

    def items(self) -> Iterator[Json]:
        for _, encoded in self.encoded_by_parent():
            yield from map(orjson.loads, encoded)

    @property
    def next_offset(self) -> int | None:
        end = self.request.offset + (self.request.limit or self.count)
        return end if end < self.count else None

    def close(self) -> None:
        self._store.close()

    def __exit__(self, *error: object) -> None:
        self.close()

"""Holds an import's rows on disk, without their clients, between reading and writing."""

import marshal
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import fields
from datetime import date
from itertools import groupby, takewhile
from operator import attrgetter, itemgetter

from ..counting.numbering import Numbering
from ..utils import DAY
from .identifiers import Target
from .rows import TOTAL, Row, day_of, first_second

_kept = attrgetter(*takewhile("client".__ne__, (own.name for own in fields(Row))))
YEAR = 365 * 86400
#: InvenioRDM keeps one event for a visitor's hits on a page or file within so many seconds.
WINDOW = 10


class Spool:
    """SQLite removes its nameless file even if the process is killed."""

    def __init__(self) -> None:
        self._db = sqlite3.connect("")
        self._db.executescript(
            f"""PRAGMA journal_mode = OFF; PRAGMA cache_size = -65536; PRAGMA threads = 2;
            CREATE TABLE rows (identifier, second, period, origin, row);
            CREATE INDEX totals ON rows (identifier) WHERE period = '{TOTAL}';
            CREATE TABLE known (identifier INTEGER PRIMARY KEY, target, day_before)"""
        )
        self.size = 0
        self.identifiers: Numbering[str] = Numbering()
        self._targets: list[Target] = []

    def close(self) -> None:
        self._db.close()

    def add(self, rows: list[tuple[int, Row]]) -> None:
        """Take rows, each after the number of its origin."""
        self.size += len(rows)
        numbers, pack = self.identifiers, marshal.dumps
        self._db.executemany(
            "INSERT INTO rows VALUES (?, ?, ?, ?, ?)",
            [
                (numbers[row.identifier], row.second, row.period, at, pack(_kept(row)))
                for at, row in rows
            ],
        )

    def place(self, found: Iterable[tuple[str, Target]]) -> None:
        """Give identifiers their records, and totals the day before those were created."""
        targets: Numbering[Target] = Numbering()
        for identifier, target in sorted(found, key=lambda pair: pair[1].id):
            day_before = first_second(target.created.date() - DAY)
            known = self.identifiers[identifier], targets[target], day_before
            self._db.execute("INSERT INTO known VALUES (?, ?, ?)", known)
        self._targets = targets.names
        self._db.execute(
            "UPDATE rows SET second = (SELECT day_before FROM known WHERE known.identifier "
            f"= rows.identifier) WHERE period = '{TOTAL}'"
        )

    def take_unknown(self) -> Iterator[tuple[int, Row]]:
        unknown = "FROM rows WHERE identifier NOT IN (SELECT identifier FROM known)"
        for origin, packed in self._db.execute(f"SELECT origin, row {unknown}"):
            yield origin, Row(*marshal.loads(packed))
        self.size -= self._db.execute(f"DELETE {unknown}").rowcount

    def periods(self) -> set[tuple[date, str]]:
        """Give the rows' first days, each with its period."""
        found = self._db.execute("SELECT DISTINCT second / 86400, period FROM rows")
        return {(day_of(day * 86400), period) for day, period in found}

    def with_totals(self) -> list[Target]:
        query = "SELECT DISTINCT target FROM rows JOIN known USING (identifier)"
        found = self._db.execute(f"{query} WHERE period = '{TOTAL}'")
        return [self._targets[number] for (number,) in found]

    def in_order(self) -> Iterator[tuple[Target, list[tuple[int, Row]]]]:
        """Yield a year's rows record by record, and a record's window by window.

        Each record is then looked up once for a year, and a day's events still lie close.
        """
        found = self._db.execute(
            f"SELECT target, second / {WINDOW}, second, origin, row "
            "FROM rows JOIN known USING (identifier) "
            f"ORDER BY second / {YEAR}, target, second, rows.rowid"
        )
        for (target, _), window in groupby(found, itemgetter(0, 1)):
            rows = []
            for _, _, second, origin, packed in window:
                row = Row(*marshal.loads(packed))
                row.second = second
                rows.append((origin, row))
            yield self._targets[target], rows

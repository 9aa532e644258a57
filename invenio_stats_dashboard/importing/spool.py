"""Holds an import's rows on disk, without their clients, between reading and writing."""

import sqlite3
from collections.abc import Iterable, Iterator
from datetime import date

from ..utils import DAY
from .identifiers import Target
from .rows import KEPT_FIELDS, TOTAL, Row, day_of, first_second

_COLUMNS = ", ".join(KEPT_FIELDS)
_KEPT = len(KEPT_FIELDS)
_NOT_KEPT = Row(0)[_KEPT:]
_KNOWN_ROWS = "rows JOIN known USING (identifier)"
_YEAR = 365 * 86400


class Spool:
    """SQLite removes its nameless file even if the process is killed."""

    def __init__(self) -> None:
        self._db = sqlite3.connect("")
        self._db.executescript(
            f"""PRAGMA journal_mode = OFF; PRAGMA cache_size = -65536; PRAGMA threads = 2;
            CREATE TABLE rows (origin, {_COLUMNS});
            CREATE INDEX totals ON rows (identifier) WHERE period = '{TOTAL}';
            CREATE TABLE known (identifier PRIMARY KEY, target, day_before) WITHOUT ROWID"""
        )
        self.size = 0
        self.identifiers: set[str] = set()
        self.targets: list[Target] = []
        self._numbers: dict[Target, int] = {}

    def close(self) -> None:
        self._db.close()

    def add(self, rows: list[tuple[int, Row]]) -> None:
        """Take rows, each after the number of its origin."""
        self.size += len(rows)
        self.identifiers.update(row.identifier for _, row in rows)
        self._db.executemany(
            f"INSERT INTO rows VALUES (?{', ?' * _KEPT})",
            [(origin, *row[:_KEPT]) for origin, row in rows],
        )

    def place(self, found: Iterable[tuple[str, Target]]) -> None:
        """Give identifiers their records, and totals the day before those were created."""
        for identifier, target in found:
            if (number := self._numbers.setdefault(target, len(self.targets))) == len(
                self.targets
            ):
                self.targets.append(target)
            day_before = first_second(target.created.date() - DAY)
            self._db.execute(
                "INSERT INTO known VALUES (?, ?, ?)", (identifier, number, day_before)
            )
        self._db.execute(
            "UPDATE rows SET second = (SELECT day_before FROM known WHERE known.identifier "
            f"= rows.identifier) WHERE period = '{TOTAL}'"
        )

    def unknown(self) -> Iterator[tuple[int, Row]]:
        query = (
            "SELECT * FROM rows WHERE identifier NOT IN (SELECT identifier FROM known)"
        )
        return ((own[0], Row(*own[1:])) for own in self._db.execute(query))

    def periods(self) -> set[tuple[date, str]]:
        """Give the first day and the period of the rows that have a record."""
        query = f"SELECT DISTINCT second / 86400, period FROM {_KNOWN_ROWS}"
        return {
            (day_of(day * 86400), period) for day, period in self._db.execute(query)
        }

    def with_totals(self) -> list[Target]:
        query = f"SELECT DISTINCT target FROM {_KNOWN_ROWS} WHERE period = '{TOTAL}'"
        return [self.targets[number] for (number,) in self._db.execute(query)]

    def in_order(self) -> Iterator[tuple[Target, int, Row]]:
        """Yield a year's rows record by record, and a record's by time.

        Each record is then looked up once for a year, and a day's events still lie close.
        """
        found = self._db.execute(
            f"SELECT target, origin, {_COLUMNS} FROM {_KNOWN_ROWS} "
            f"ORDER BY second / {_YEAR}, target, second, rows.rowid"
        )
        return (
            (self.targets[own[0]], own[1], Row._make(own[2:] + _NOT_KEPT))
            for own in found
        )

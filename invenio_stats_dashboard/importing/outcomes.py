"""Keeps account of every row, and writes those that are not imported to a file."""

import gzip
import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from ..errors import StatsError
from ..exports.writers import csv_lines
from .readers.rejected import COLUMNS, cells_of
from .rows import Outcome, Row


class Outcomes:
    """An origin is a file or a sheet, and goes by its number."""

    def __init__(self, rejected: IO[bytes]) -> None:
        self.names: list[str] = []
        #: By origin and line: the highest outcome of that row's figures.
        self._lines: list[bytearray] = []
        self._rejected = rejected
        self._waiting: list[Sequence[str | int]] = [COLUMNS]
        self._has_rejected = self._has_begun = False

    def new_origin(self, name: str) -> int:
        self.names.append(name)
        self._lines.append(bytearray())
        return len(self.names) - 1

    def note(self, origin: int, line: int, outcome: Outcome) -> None:
        lines = self._lines[origin]
        if line >= len(lines):
            lines.extend(bytes(line - len(lines) + 1000))
        if outcome > lines[line]:
            lines[line] = outcome

    def reject(self, origin: int, row: Row, outcome: Outcome, reason: str) -> None:
        self.note(origin, row.line, outcome)
        self._has_rejected = True
        self._waiting.append(cells_of(self.names[origin], row, outcome, reason))
        if len(self._waiting) >= 5000:
            self._flush()

    def _flush(self) -> None:
        mark, *lines = csv_lines(self._waiting)
        self._rejected.writelines(lines if self._has_begun else [mark, *lines])
        self._waiting, self._has_begun = [], True

    def counts(self) -> Counter[Outcome]:
        return Counter({o: sum(own.count(o) for own in self._lines) for o in Outcome})

    def save_rejected(self, path: Path) -> Path | None:
        """Write under a name that no file has, since that one may hold someone's mending."""
        if not self._has_rejected:
            return None
        self._flush()
        self._rejected.seek(0)
        name, dot, suffixes = path.name.partition(".")
        number = 1
        while path.exists():
            number += 1
            path = path.with_name(f"{name}-{number}{dot}{suffixes}")
        try:
            with (
                gzip.open(path, "wb")
                if path.suffix == ".gz"
                else path.open("wb") as file
            ):
                shutil.copyfileobj(self._rejected, file)
        except OSError as error:
            raise StatsError(f"The rejected rows cannot be saved: {error}.") from None
        return path


@contextmanager
def keeping_account(rejected: Path) -> Iterator[Outcomes]:
    """Fail at once, and not after the import, if the file's folder takes no file."""
    try:
        held = TemporaryFile(dir=rejected.parent)  # noqa: SIM115
    except OSError as error:
        raise StatsError(
            f"The rejected rows cannot be saved in {rejected.parent.resolve()}: "
            f"{error.strerror}. Name another place with --rejected."
        ) from None
    with held:
        yield Outcomes(held)

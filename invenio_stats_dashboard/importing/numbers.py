"""Counts as people and spreadsheets write them."""

import re
from collections.abc import Sequence
from functools import cached_property
from unicodedata import normalize

from ..errors import shown
from .sheets import Sheet

MOST_HITS = 10**9
_NOTHING = {"", "-", "\u2013", "\u2014", "n/a", "na", "null", "\\n"}
#: Groups of thousands, and decimals that are all zeros.
_GROUPED = re.compile(
    r"(\d{1,3}([., '\u2019_])(?:\d{2,3}\2)*\d{3})(?:(?!\2)[.,]0+)?", re.ASCII
)
_PLAIN = re.compile(r"\+?(\d+)(?:[.,]0*)?", re.ASCII)
#: One thousand, or one with three decimals.
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])000", re.ASCII)


class Counts:
    """Reads the counts in some columns. A count is whole, so ``1.234`` is over a thousand."""

    def __init__(self, sheet: Sheet, columns: Sequence[int]) -> None:
        self._sheet, self._columns = sheet, columns

    def read(self, line: int, cell: str) -> int:
        """Raise ``ValueError`` for what is no count. An empty cell is zero."""
        text = normalize("NFKC", cell)
        if text.lower() in _NOTHING:
            return 0
        either = _EITHER.fullmatch(text)
        is_plain = text[0] == "0" or (
            either and self._is_decimal(line, text, either[1])
        )
        found = (not is_plain and _GROUPED.fullmatch(text)) or _PLAIN.fullmatch(text)
        if not found:
            raise ValueError(f"{shown(cell)} is not a whole number of zero or more.")
        digits = re.sub(r"\D", "", found[1])
        if len(digits) > 20 or int(digits) > MOST_HITS:
            raise ValueError(
                f"{shown(cell)} is over {MOST_HITS:,}, the most in one count."
            )
        return int(digits)

    def _is_decimal(self, line: int, text: str, mark: str) -> bool:
        if given := self._sheet.file.reading.decimal_mark:
            return mark == given
        if mark in self._decimal_marks:
            return True
        # Semicolons separate the cells where the comma is the decimal mark.
        usual = "." if self._sheet.delimiter == ";" else ","
        if mark == usual or self._has_other_numbers:
            return False
        raise self._sheet.refusal(
            line,
            f"{shown(text)} may be {text[:-4]} or {text[:-4]} thousand. Give "
            "--decimal-mark . or --decimal-mark , to say which mark begins decimals.",
        )

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Only decimals follow a zero, or more than three digits."""
        pattern = re.compile(
            r"(?:0|[\d., ']{4,}(?<![.,]\d{3})|.*\d([.,])\d{3}(?!\1))[.,]000"
        )
        cells = self._sheet.cells_in(self._columns)
        return {cell[-4] for cell in cells if pattern.fullmatch(cell)}

    @cached_property
    def _has_other_numbers(self) -> bool:
        """A table with three decimals has them on every number."""
        cells = self._sheet.cells_in(self._columns)
        return any(cell[:1].isdigit() and not _EITHER.fullmatch(cell) for cell in cells)

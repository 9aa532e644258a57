"""Tables as rows of texts, whether they were saved as CSV, TSV or XLSX."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import partial
from itertools import islice
from typing import Any
from unicodedata import normalize

from openpyxl import load_workbook

from .files import InputFile
from .rows import RefusedFileError, UnknownFormatError

MOST_WORKBOOK_BYTES = 10**9
#: A workbook's texts are held in memory, and so is a workbook that was gzipped.
MOST_TEXT_BYTES = 200 * 10**6
#: The header must be among so many first rows.
_FIRST_ROWS = 100
_DELIMITERS = ",;\t|"
#: How IRStats2 and others keep a spreadsheet from reading a cell as a number.
_AS_FORMULA = re.compile(r"""(?:^|(?<=[,;\t|]))=(?="[^"]*"(?:[,;\t|]|\s*$))""")
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\x1a\0"

#: Each row's line and its cells. No row is empty.
Cells = Iterator[tuple[int, list[str]]]


def heading(cell: str) -> str:
    """Reduce a column's heading to lower-case words."""
    return " ".join(re.findall(r"[^\W_]+", normalize("NFKC", cell).casefold()))


def tidy(cell: str) -> str:
    text = cell.strip().strip(_INVISIBLE).strip()
    if text.startswith(('="', "'")):
        text = text[1:].strip('"') if text[0] == "=" else text[1:]
    return text.strip()


@dataclass
class Sheet:
    name: str
    file: InputFile
    #: Gives every row, from the first on.
    all_rows: Callable[[], Cells]
    delimiter: str = ""
    header_line: int = 0
    header: Sequence[str] = ()
    #: The texts above the header.
    titles: Sequence[str] = ()

    def rows(self) -> Cells:
        """Yield the rows below the header, none shorter than it. The cells are not tidied."""
        for line, cells in self.all_rows():
            if line > self.header_line:
                yield line, cells + [""] * (len(self.header) - len(cells))

    def column(self, *names: str) -> int | None:
        """Find the column with the first of these headings that the sheet has."""
        headings = [*map(heading, self.header)]
        for name in names:
            if headings.count(name) > 1:
                raise self.refusal(
                    self.header_line, f"Two columns are headed {name!r}."
                )
            if name in headings:
                return headings.index(name)
        return None

    def cells_in(self, columns: Sequence[int]) -> Iterator[str]:
        return (tidy(cells[n]) for _, cells in self.rows() for n in columns)

    def refusal(self, line: int, cause: str) -> RefusedFileError:
        return RefusedFileError(f"{self.name}, line {line}: {cause}")


def sheets(file: InputFile, is_header: Callable[[list[str]], bool]) -> Iterator[Sheet]:
    """Yield the file's tables that have such a header."""
    if file.head.startswith(b"PK\x03\x04"):
        with _workbook(file) as book:
            for own in book.worksheets:
                name = f"{file.name}, sheet {own.title!r}"
                sheet = Sheet(name, file, partial(_workbook_rows, name, own))
                if own.sheet_state == "visible" and _find_header(sheet, is_header):
                    yield sheet
                elif sheet.titles or own.sheet_state != "visible":
                    file.reading.note(
                        f"{name} is hidden or has no header, and was not read."
                    )
        return
    # The delimiter is the one that shows a header. A title would mislead a guess by counting.
    each = (
        Sheet(file.name, file, partial(_text_rows, file, d), d) for d in _DELIMITERS
    )
    if found := [sheet for sheet in each if _find_header(sheet, is_header)]:
        yield min(found, key=lambda sheet: (sheet.header_line, -len(sheet.header)))


def _find_header(sheet: Sheet, is_header: Callable[[list[str]], bool]) -> bool:
    try:
        for line, cells in islice(sheet.all_rows(), _FIRST_ROWS):
            if is_header(texts := [*map(tidy, cells)]):
                sheet.header_line, sheet.header = line, texts
                return True
            sheet.titles = [*sheet.titles, *filter(None, texts)]
    except _OpenQuoteError:
        pass
    return False


class _OpenQuoteError(RefusedFileError):
    """With another delimiter, the same file may be in order."""


def _text_rows(file: InputFile, delimiter: str) -> Cells:
    lines = (
        _AS_FORMULA.sub("", line) if '="' in line else line
        for line in file.lines(file.encoding)
    )
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line, width = 1, 0
    try:
        for cells in reader:
            if reader.line_num > line and len(cells) >= width > 1:
                # It may still have swallowed whole rows.
                parts = (part for cell in cells for part in cell.splitlines()[1:])
                if any(part.count(delimiter) == width - 1 > 1 for part in parts):
                    raise csv.Error
            elif reader.line_num > line and len(cells) < width:
                raise csv.Error
            if "".join(cells).strip().strip(_INVISIBLE):
                width = len(cells)
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise _OpenQuoteError(
            f"{file.name}, line {line}: A quotation mark is not closed, or a cell has over "
            f"{csv.field_size_limit():,} characters."
        ) from None


@contextmanager
def _workbook(file: InputFile) -> Iterator[Any]:
    with file.path.open("rb") as raw:
        stream: Any = raw
        if raw.read(2) != b"PK":
            with file.opened() as unpacked:
                stream = io.BytesIO(unpacked.read(MOST_TEXT_BYTES))
        with _as_damage(file.name):
            sizes = {
                i.filename: i.file_size for i in zipfile.ZipFile(stream).infolist()
            }
            if "[Content_Types].xml" not in sizes:
                raise UnknownFormatError(
                    f"{file.name} is a ZIP archive, and no XLSX workbook. Unpack it, or "
                    "save it as XLSX or CSV."
                )
            rest = sum(n for name, n in sizes.items() if "worksheets/" not in name)
            if sum(sizes.values()) > MOST_WORKBOOK_BYTES or rest > MOST_TEXT_BYTES:
                raise RefusedFileError(
                    f"{file.name} unpacks to over {MOST_WORKBOOK_BYTES:,} bytes, or holds "
                    f"over {MOST_TEXT_BYTES:,} bytes of texts. Save it as CSV."
                )
            with warnings.catch_warnings(action="ignore"):
                book = load_workbook(stream, read_only=True, data_only=True)
        with closing(book):
            yield book


@contextmanager
def _as_damage(name: str) -> Iterator[None]:
    # What a damaged workbook raises depends on where the damage is.
    try:
        yield
    except RefusedFileError:
        raise
    except Exception as error:
        raise RefusedFileError(f"{name} is a damaged workbook: {error}") from None


def _workbook_rows(name: str, worksheet: Any) -> Cells:
    # Some programs state a sheet's size wrongly.
    worksheet.reset_dimensions()
    with _as_damage(name):
        for line, row in enumerate(worksheet.iter_rows(), 1):
            if "".join(cells := [*map(_text, row)]).strip():
                yield line, cells


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, date):
        shown = re.sub(r'\[[^]]*]|"[^"]*"', "", cell.number_format).lower()
        if "d" not in shown and value.day == 1:
            return f"{value:%Y-%m}"
        has_time = isinstance(value, datetime) and value.time() != time()
        return value.isoformat() if has_time else f"{value:%Y-%m-%d}"
    if isinstance(value, float):
        # Three decimals would pass for a thousands separator.
        return str(int(value)) if value.is_integer() else f"{value:.4f}"
    return "" if value is None else str(value)

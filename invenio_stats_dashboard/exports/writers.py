"""Writers that take rows one at a time, and keep users' text inert."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from tempfile import TemporaryDirectory, TemporaryFile
from types import SimpleNamespace
from typing import Any, NamedTuple
from xml.sax.saxutils import escape, quoteattr

import orjson
from xlsxwriter import Workbook

_CHUNK = 64 << 10
_FORMULA = re.compile(r"[\t\r]|\s*[-=+@＝＋－＠]")
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
#: Excel has no dates before this one that other programs agree on.
_FIRST_SPREADSHEET_DAY = date(1900, 3, 1)
_MAX_CELL_LENGTH = 32_767
#: Whatever could end a cell or a line of tab-separated text.
_BREAKS = re.compile("[\x00-\x1f\x7f\x85\u2028\u2029]+")

Row = Sequence[Any]
Rows = Iterable[Row]


class Export(NamedTuple):
    name: str
    media_type: str
    #: Read it within the application's context.
    chunks: Iterator[bytes]


def file_name(*words: object) -> str:
    """Join the words that are not empty, in characters that every system accepts."""
    return re.sub(r"[^\w-]", "-", "-".join(str(w) for w in words if w), flags=re.ASCII)


def chunked(parts: Iterable[bytes]) -> Iterator[bytes]:
    chunk = bytearray()
    for part in parts:
        chunk += part
        if len(chunk) >= _CHUNK:
            yield bytes(chunk)
            chunk.clear()
    yield bytes(chunk)


def csv_lines(rows: Rows) -> Iterator[bytes]:
    # Unquoted, a text would be split at its semicolons by LibreOffice.
    return _lines(rows, quoting=csv.QUOTE_NONNUMERIC)


def tsv_lines(rows: Rows) -> Iterator[bytes]:
    unbroken = (
        [_BREAKS.sub(" ", cell) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    return _lines(unbroken, dialect="excel-tab")


def _lines(rows: Rows, **format_: Any) -> Iterator[bytes]:
    """The byte order mark keeps Excel from garbling accents, and COUNTER asks for it."""
    # ``writerow`` returns what the file's ``write`` does, which here is the line's bytes.
    writer = csv.writer(SimpleNamespace(write=str.encode), **format_)
    yield "\ufeff".encode()
    for row in rows:
        yield writer.writerow(map(_inert, row))


def _inert(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def comma_separated(encoded: Iterable[bytes]) -> Iterator[bytes]:
    """Write the members of a JSON array, one on each line."""
    for number, member in enumerate(encoded):
        yield (b",\n" if number else b"\n") + member


def json_parts(results: Any, meta: Any) -> Iterator[bytes]:
    """Write ``results``, which is one row or an iterator of rows."""
    yield b'{"meta":%b,"results":' % orjson.dumps(meta)
    if isinstance(results, Mapping):
        yield orjson.dumps(results)
    else:
        yield b"["
        yield from comma_separated(map(orjson.dumps, results))
        yield b"\n]"
    yield b"}\n"


def xml_parts(rows: Iterable[Any], meta: Any) -> Iterator[bytes]:
    yield b'<?xml version="1.0" encoding="UTF-8"?>\n<statistics>\n'
    yield f"{_element('meta', meta)}\n<results>\n".encode()
    for row in rows:
        yield f"{_element('row', row)}\n".encode()
    yield b"</results>\n</statistics>\n"


def _element(name: str, value: Any, attributes: str = "") -> str:
    """A list repeats its element, a label has one for each language, and None has none."""
    if value is None:
        return ""
    if isinstance(value, list):
        return "".join(_element(name, item) for item in value)
    if isinstance(value, dict) and name == "label":
        return "".join(
            _element(name, text, f" xml:lang={quoteattr(language)}")
            for language, text in value.items()
        )
    if isinstance(value, dict):
        inner = "".join(_element(key, item) for key, item in value.items())
    else:
        inner = escape(_NOT_XML.sub("\ufffd", str(value)), {"\r": "&#13;"})
    return f"<{name}{attributes}>{inner}</{name}>"


def xlsx_chunks(sheets: Mapping[str, Rows]) -> Iterator[bytes]:
    """Build the workbook on disk, a row at a time. Each sheet's first row is its header."""
    # A translated name may hold what Excel refuses.
    sheets = {re.sub(r"[][/\\:*?']", " ", n)[:31]: rows for n, rows in sheets.items()}
    with TemporaryDirectory() as folder, TemporaryFile(dir=folder) as file:
        options = {"constant_memory": True, "tmpdir": folder}
        with Workbook(file, options) as book:
            for name, rows in sheets.items():
                _Sheet(book, name).fill(rows)
        file.seek(0)
        yield from iter(lambda: file.read(_CHUNK), b"")


class _Sheet:
    def __init__(self, book: Any, name: str) -> None:
        self._sheet = book.add_worksheet(name)
        self._bold = book.add_format({"bold": True})
        self._formats = {
            kind: book.add_format({"num_format": pattern})
            for kind, pattern in (
                (int, "#,##0"),
                (float, "#,##0.00"),
                (date, "yyyy-mm-dd"),
                (datetime, "yyyy-mm-dd hh:mm:ss"),
            )
        }

    def fill(self, rows: Rows) -> None:
        widths: dict[int, int] = {}
        number = 0
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell is not None:
                    self._write(number, column, cell)
                    length = len(f"{cell:,}" if isinstance(cell, int) else str(cell))
                    widths[column] = max(widths.get(column, 0), length)
        for column, width in widths.items():
            self._sheet.set_column(column, column, min(width, 60) + 4)
        self._sheet.freeze_panes(1, 0)
        self._sheet.autofilter(0, 0, number, max(widths))

    def _write(self, row: int, column: int, cell: Any) -> None:
        sheet, style = self._sheet, self._formats.get(type(cell))
        if isinstance(cell, int | float):
            sheet.write_number(row, column, cell, style)
        elif (
            isinstance(cell, date)
            and cell.toordinal() >= _FIRST_SPREADSHEET_DAY.toordinal()
        ):
            sheet.write_datetime(row, column, cell, style)
        else:
            text = _NOT_XML.sub("\ufffd", str(cell))[:_MAX_CELL_LENGTH]
            if text.startswith("<r>") and text.endswith("</r>"):
                # XlsxWriter would take such a text for markup of its own.
                sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
            else:
                sheet.write_string(row, column, text, None if row else self._bold)

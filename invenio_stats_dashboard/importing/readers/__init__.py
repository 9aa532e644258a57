"""One reader for each format, and the choice among them."""

from collections.abc import Callable, Iterator
from itertools import islice

from ..files import InputFile
from ..rows import Row, UnknownFormatError
from ..sheets import Sheet, sheets
from . import combined, counter, dataverse, dspace, rejected, table

_LOGS = {"dataverse": dataverse, "combined": combined}
_TABLES = {"dspace": dspace, "counter": counter, "table": table}
FORMATS = (*_TABLES, *_LOGS)
_WHAT_IS_NEEDED = {
    None: "Its format is not plain. A table needs a header with a column identifier, and "
    "views, downloads or months. For a log, give --format.",
    "table": "It has no header with a column identifier, and views, downloads or months.",
    "dspace": "It has no header with the columns time, type and id.",
    "counter": "It has no header with Metric_Type, and DOI or URI.",
}


def parts(file: InputFile) -> Iterator[tuple[str, Iterator[Row]]]:
    """Yield the name and the rows of a file, or of each sheet of a workbook."""
    wanted = file.reading.format
    is_text = not file.head.startswith(b"PK\x03\x04")
    first = [*islice(file.lines(), 20)] if is_text else []
    if is_text and len(first) < 20 and not "".join(first).strip():
        file.reading.note(f"{file.name} is empty.")
        return
    log = _LOGS.get(wanted or "") or next(
        (own for own in _LOGS.values() if not wanted and any(map(own.is_line, first))),
        None,
    )
    # A file of rejected rows is known whichever format they came from.
    is_rejected = any(map(rejected.is_header_line, first))
    if log and not is_rejected:
        yield file.name, log.read(file)
        return
    chosen = [own for name, own in _TABLES.items() if wanted in (None, name)]

    def reader_of(header: list[str]) -> Callable[[Sheet], Iterator[Row]] | None:
        fitting = (own for own in (rejected, *chosen) if own.is_header(header))
        return next((own.read for own in fitting), None)

    is_read = False
    for sheet in sheets(file, lambda header: bool(reader_of(header))):
        if read := reader_of(list(sheet.header)):
            is_read = True
            yield sheet.name, read(sheet)
    if not is_read:
        is_json = "".join(first).lstrip().startswith(("{", "[{"))
        cause = "JSON is not read. Save it as a table." if is_json else None
        cause = cause or _WHAT_IS_NEEDED.get(wanted, _WHAT_IS_NEEDED[None])
        raise UnknownFormatError(f"{file.name} cannot be read. {cause}")

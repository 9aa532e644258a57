"""A report as JSON or as tab-separated text, a chunk at a time."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

import orjson

from ..exports.explore import Export
from ..exports.writers import chunked, inert
from . import tables
from .months import label
from .report import Report
from .report_types import RD1

MEDIA_TYPES = {"json": "application/json", "tsv": "text/tab-separated-values"}

#: Whatever could end a cell or a line.
_BREAKS = re.compile("[\x00-\x1f\x7f\x85\u2028\u2029]+")


def export(report: Report, format_: str) -> Export:
    """The report is closed once its chunks are read, or dropped."""

    def chunks() -> Iterator[bytes]:
        with report:
            yield from chunked(_json(report) if format_ == "json" else _tsv(report))

    period = f"{label(report.months[0])}-to-{label(report.months[-1])}"
    name = f"counter-{report.request.report_type.id.lower()}-{report.customer.slug}-{period}"
    return Export(f"{name}.{format_}", MEDIA_TYPES[format_], chunks())


def _listed(encoded: Iterable[bytes]) -> Iterator[bytes]:
    for number, item in enumerate(encoded):
        yield (b",\n" if number else b"\n") + item


def _json(report: Report) -> Iterator[bytes]:
    report_type, header = report.request.report_type, orjson.dumps(report.header)
    if report_type.release == RD1:
        yield b'{"report-header":%b,"report-datasets":[' % header
    else:
        yield b'{"Report_Header":%b,"Report_Items":[' % header
    is_nested = report_type.release != RD1 and report_type.is_by_item
    for number, (parent, encoded) in enumerate(report.encoded_by_parent()):
        if is_nested:
            opening = orjson.dumps({**parent, "Items": []}).removesuffix(b"]}")
            yield (b",\n" if number else b"\n") + opening
        yield from _listed(encoded)
        if is_nested:
            yield b"]}"
    yield b"\n]}\n"


def _cell(value: Any) -> Any:
    return inert(_BREAKS.sub(" ", value)) if isinstance(value, str) else value


def _tsv(report: Report) -> Iterator[bytes]:
    """Begin with the byte order mark, which COUNTER asks for and Excel needs."""
    line = io.StringIO()
    writer = csv.writer(line, dialect="excel-tab")
    yield "\ufeff".encode()
    for row in tables.rows(report):
        writer.writerow(map(_cell, row))
        yield line.getvalue().encode()
        line.seek(0)
        line.truncate()

"""A report as JSON or as tab-separated text, a chunk at a time."""

from collections.abc import Iterator

import orjson

from ..exports.writers import Export, chunked, comma_separated, tsv_lines
from .months import label
from .report import Report
from .tables import rows

MEDIA_TYPES = {"json": "application/json", "tsv": "text/tab-separated-values"}


def export(report: Report, format_: str) -> Export:
    """The report is closed once its chunks are read, or dropped."""

    def chunks() -> Iterator[bytes]:
        with report:
            is_json = format_ == "json"
            yield from chunked(_json(report) if is_json else tsv_lines(rows(report)))

    period = f"{label(report.months[0])}-to-{label(report.months[-1])}"
    name = f"counter-{report.request.report_type.id.lower()}-{report.customer.slug}-{period}"
    return Export(f"{name}.{format_}", MEDIA_TYPES[format_], chunks())


def _json(report: Report) -> Iterator[bytes]:
    request, header = report.request, orjson.dumps(report.header)
    if request.is_rd1:
        yield b'{"report-header":%b,"report-datasets":[' % header
    else:
        yield b'{"Report_Header":%b,"Report_Items":[' % header
    is_nested = request.report_type.is_by_item and not request.is_rd1
    for number, (parent, encoded) in enumerate(report.encoded_by_parent()):
        if is_nested:
            opening = orjson.dumps({**parent, "Items": []}).removesuffix(b"]}")
            yield (b",\n" if number else b"\n") + opening
        yield from comma_separated(encoded)
        if is_nested:
            yield b"]}"
    yield b"\n]}\n"

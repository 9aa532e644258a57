"""An explore answer as a file that holds every row, and says what was asked."""

from collections.abc import Iterator
from itertools import chain

from ..communities.scopes import find_community
from ..queries.explore.answer import Answer
from ..utils import Json
from . import table, writers
from .writers import Export, Row

MEDIA_TYPES = {
    "json": "application/json",
    "xml": "application/xml",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def export(answer: Answer, format_: str) -> Export:
    """The first chunk is made at once, so that a fault is an error and not a short file."""
    meta = answer.meta()
    chunks = writers.chunked(_parts(answer, meta, format_))
    name = f"{_name(answer)}.{format_}"
    return Export(name, MEDIA_TYPES[format_], chain([next(chunks)], chunks))


def _name(answer: Answer) -> str:
    question, community = answer.question, find_community(answer.scope)
    return writers.file_name(
        "statistics",
        community.slug if community else "global",
        question.by and f"by-{question.by.name}",
        question.interval and f"per-{question.interval}",
        question.filters and "filtered",
        f"{answer.span.first_day}-to-{answer.span.last_day}",
    )


def _parts(answer: Answer, meta: Json, format_: str) -> Iterator[bytes]:
    if format_ == "json":
        is_one_row = answer.question.kind == "aggregate"
        return writers.json_parts(
            next(answer.rows()) if is_one_row else answer.rows(), meta
        )
    if format_ == "xml":
        return writers.xml_parts(answer.rows(), meta)
    if format_ == "csv":
        return writers.csv_lines(_with_question(answer, meta))
    return writers.xlsx_chunks(
        {
            "Results": chain([table.header(answer)], table.cells(answer)),
            "About": [("name", "value"), *table.about(meta)],
        }
    )


def _with_question(answer: Answer, meta: Json) -> Iterator[Row]:
    """CSV has no place for a note but a cell: the first row's last."""
    yield [*table.header(answer), "about"]
    note: str | None = " | ".join(
        f"{name}: {value}" for name, value in table.about(meta)
    )
    for row in table.cells(answer):
        yield [*row, note]
        note = None

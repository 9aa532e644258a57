"""An explore answer as a file that holds every row, and says what was asked."""

from collections.abc import Iterator
from datetime import date
from itertools import chain
from typing import Any

from invenio_i18n import get_locale

from ..communities.scopes import find_community
from ..queries.explore.answer import Answer
from ..queries.explore.headings import WITH_PID
from ..queries.explore.record_rows import DETAILS
from ..utils import Json, as_day, as_moment
from . import writers
from .writers import Export, Row

MEDIA_TYPES = {
    "json": "application/json",
    "xml": "application/xml",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
#: The keys that lead from a row to one of its cells.
Path = tuple[str, ...]


def export(answer: Answer, format_: str) -> Export:
    """The first chunk is made at once, so that a fault is an error and not a short file."""
    meta = answer.meta()
    if community := find_community(answer.scope):
        meta = {"community_title": community["metadata"]["title"]} | meta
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
            "Results": chain([header(answer)], cells(answer)),
            "About": [("name", "value"), *about(meta)],
        }
    )


def _with_question(answer: Answer, meta: Json) -> Iterator[Row]:
    """CSV has no place for a note but a cell: the first row's last."""
    yield [*header(answer), "about"]
    note: str | None = " | ".join(f"{name}: {value}" for name, value in about(meta))
    for row in cells(answer):
        yield [*row, note]
        note = None


def _columns(answer: Answer) -> list[Path]:
    question = answer.question
    dated: list[Path] = [("date",)] if question.interval else []
    heading: list[Path] = []
    if question.by:
        heading = [("id",), ("label",), *([("pid",)] * (question.by.name in WITH_PID))]
    figures: list[Path] = []
    for metric in question.metrics:
        figures += [(metric.name, part) for part in metric.parts] or [(metric.name,)]
    earlier = [("previous", *path) for path in dated + figures if question.previous]
    details = DETAILS.get(question.by.name, ()) if question.by else ()
    return dated + heading + figures + earlier + [(name,) for name in details]


def header(answer: Answer) -> list[str]:
    return ["_".join(path) for path in _columns(answer)]


def cells(answer: Answer) -> Iterator[list[Any]]:
    """Yield each row's texts, numbers, dates and Nones."""
    paths, language = _columns(answer), str(get_locale() or "en")
    for row in answer.rows():
        yield [_cell(row, path, language) for path in paths]


def _cell(row: Json, path: Path, language: str) -> Any:
    found: Any = row
    for key in path:
        found = found and found[key]
    if path[-1] == "date" and found:
        return _as_date(found)
    if isinstance(found, list):
        return "; ".join(found)
    if path == ("year",):
        # As a number it would get a thousands separator.
        return found and str(found)
    if isinstance(found, dict):
        choices = (language, language.partition("_")[0], "en", min(found))
        return next(found[choice] for choice in choices if choice in found)
    return found


def _as_date(text: str) -> date:
    """Spreadsheets know no time zones, so a moment is its time in UTC."""
    if "T" in text:
        return as_moment(text).replace(tzinfo=None, microsecond=0)
    return as_day(text)


def about(meta: Json) -> Iterator[tuple[str, Any]]:
    """Flatten what was asked and how far the data reaches; a name may come repeatedly."""
    for name, value in meta.items():
        if name == "filters":
            yield from ((key, text) for key, texts in value.items() for text in texts)
        elif name == "previous":
            yield from (
                (f"previous_{key}", _as_date(day)) for key, day in value.items()
            )
        elif name in ("overall", "unlisted"):
            figures = (own for own in value.items() if isinstance(own[1], int))
            yield from ((f"{name}_{metric}", figure) for metric, figure in figures)
        elif name == "reviews":
            yield "waits_from_creation", value["waits_from_creation"]
        elif name == "metrics":
            yield name, ",".join(value)
        elif name == "warnings":
            yield from (("warning", text) for text in value)
        elif name == "suspicious_days":
            yield from (("suspicious_day", _as_date(spike["date"])) for spike in value)
        elif value is not None:
            is_date = name.endswith("_date") or name.startswith("usage_")
            yield name, _as_date(value) if is_date else value

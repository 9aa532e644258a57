"""The file of rejected rows: how a row stands in it, and how it is read once mended."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime

from ..dates import Dates
from ..numbers import Counts
from ..rows import KIND_NAMES, TOTAL, Outcome, Row, day_of, first_second
from ..sheets import Sheet, heading, tidy

COLUMNS = (
    *("in_file", "line", "outcome", "reason", "identifier", "date", "metric", "count"),
    *(
        "file",
        "country",
        "file_id",
        "size",
        "referrer",
        "visitor",
        "visitor_kind",
        "network",
        "hit_id",
    ),
)
_KINDS = {metric: kind for kind, metric in KIND_NAMES.items()}
_LENGTHS = {"day": 10, "month": 7, "year": 4}
_SECONDS = range(first_second(date.min), first_second(date.max))
#: The referrer of a hit that had none. An empty cell means that it is not known.
_DIRECT = "none"
#: A row with one of these stays out until someone empties the cell.
_SETTLED = {own.label: own for own in (Outcome.NO_USAGE, Outcome.ROBOT, Outcome.REPEAT)}


def cells_of(origin: str, row: Row, outcome: Outcome, reason: str) -> list[str | int]:
    head: list[str | int] = [origin, row.line, outcome.label, reason]
    if not (row.kind or row.given):
        return head
    day, hits = row.given or (date_text(row.second, row.period), row.hits)
    referrer = _DIRECT if row.referrer == "" else row.referrer or ""
    return [
        *(*head, row.identifier, day, KIND_NAMES.get(row.kind, ""), hits, row.file),
        *(row.country, row.file_id, "" if row.size is None else row.size, referrer),
        *(row.visitor, row.visitor_kind, row.network, row.hit_id),
    ]


def date_text(second: int | None, period: str) -> str:
    if second is None or period == TOTAL or second not in _SECONDS:
        return ""
    if period:
        return day_of(second).isoformat()[: _LENGTHS[period]]
    return f"{datetime.fromtimestamp(second, UTC):%Y-%m-%dT%H:%M:%SZ}"


def is_header_line(line: str) -> bool:
    return bool(re.search(r"in_file\W+line\W+outcome\W", line))


def is_header(header: list[str]) -> bool:
    return set(map(heading, header)) >= set(map(heading, COLUMNS[:8]))


def read(sheet: Sheet) -> Iterator[Row]:
    columns = {name: sheet.column(heading(name)) for name in COLUMNS}
    dates = Dates(sheet, lambda: sheet.cells_in([columns["date"] or 0]))
    counts = Counts(sheet, [columns["count"] or 0])
    for line, cells in sheet.rows():
        own = {name: "" if n is None else tidy(cells[n]) for name, n in columns.items()}
        has_origin = own["in_file"] and re.fullmatch("[0-9]{1,8}", own["line"])
        row = Row(
            int(own["line"]) if has_origin else line,
            own["identifier"],
            _KINDS.get(own["metric"].lower(), ""),
            size=int(own["size"]) if re.fullmatch("[0-9]{1,15}", own["size"]) else None,
            referrer="" if own["referrer"] == _DIRECT else own["referrer"] or None,
            origin=own["in_file"] if has_origin else "",
            outcome=_SETTLED.get(own["outcome"].lower()),
            reason=own["reason"],
        )
        texts = (
            "file",
            "file_id",
            "country",
            "visitor",
            "visitor_kind",
            "network",
            "hit_id",
        )
        row = replace(row, **{name: own[name] for name in texts})  # type: ignore[arg-type]
        given = (own["date"], own["count"]) if any(cells[4:]) else None
        try:
            if not row.outcome:
                yield _mended(
                    row, line, own["date"], counts.read(line, own["count"]), dates
                )
                continue
        except ValueError as error:
            reason = str(error) if given else row.reason
            row = replace(row, outcome=Outcome.UNREADABLE, reason=reason)
        yield replace(row, given=given)


def _mended(row: Row, line: int, day: str, hits: int, dates: Dates) -> Row:
    if not (row.identifier and row.kind and hits):
        raise ValueError("It needs an identifier, a metric and a count.")
    if row.visitor:
        return replace(row, second=dates.of_hit(line, day))
    second, period = dates.of_count(line, day) if day else (None, TOTAL)
    return replace(row, second=second, period=period, hits=hits)

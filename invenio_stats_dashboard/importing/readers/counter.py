"""A COUNTER Item Report of Release 5 or 5.1, as a table."""

from collections.abc import Iterator
from dataclasses import replace

from ...catalog.metrics import DOWNLOADS, VIEWS
from ..numbers import Counts
from ..rows import OR, Outcome, Row, no_usage, unreadable
from ..sheets import Sheet, heading, tidy
from .periods import period_columns

_IDENTIFIERS = ("doi", "uri", "proprietary id")


def is_header(header: list[str]) -> bool:
    names = set(map(heading, header))
    return "metric type" in names and not names.isdisjoint(_IDENTIFIERS)


def _metrics(sheet: Sheet, column: int) -> tuple[str, str]:
    """Name the investigations and the requests: the totals, if the report has any."""
    found = set(map(heading, sheet.cells_in([column])))
    prefix = "total" if any(m.startswith("total item") for m in found) else "unique"
    investigations, requests = (
        f"{prefix} item investigations",
        f"{prefix} item requests",
    )
    if investigations in found and requests not in found:
        sheet.file.reading.note(
            f"{sheet.name} has no requests, so all its use counts as views."
        )
    return investigations, requests


def read(sheet: Sheet) -> Iterator[Row]:
    """Requests are downloads. Investigations include them, so the rest of those are views."""
    months, metric = period_columns(sheet), sheet.column("metric type") or 0
    if not months or any(
        heading(cell).startswith("component") for cell in sheet.header
    ):
        cause = "Ask for the report with its months, and without component details."
        raise sheet.refusal(sheet.header_line, cause)
    identifiers = [n for name in _IDENTIFIERS if (n := sheet.column(name)) is not None]
    method, country = sheet.column("access method"), sheet.column("country code")
    counts = Counts(sheet, [month.number for month in months])
    investigations, requests = _metrics(sheet, metric)
    #: By the cells that describe an item: the one of its two rows that has come so far.
    waiting: dict[tuple[str, ...], tuple[Row, list[int]]] = {}

    def monthly(row: Row, figures: list[int]) -> Iterator[Row]:
        if not any(figures):
            yield no_usage(row.line, "It counts zero.")
        for month, hits in zip(months, figures, strict=True):
            own = replace(row, second=month.second, period=month.period, hits=hits)
            if hits < 0:
                reason = "The item has more requests than investigations."
                yield replace(own, outcome=Outcome.UNREADABLE, reason=reason)
            elif hits:
                yield own

    for line, raw in sheet.rows():
        cells = [*map(tidy, raw)]
        kind = {investigations: VIEWS, requests: DOWNLOADS}.get(heading(cells[metric]))
        if not kind:
            yield no_usage(
                line, "Another row's metric includes this one, or it is no use."
            )
            continue
        try:
            figures = [counts.read(line, cells[month.number]) for month in months]
        except ValueError as error:
            # The item's views cannot be worked out from its other row alone.
            raise sheet.refusal(line, str(error)) from None
        is_machine = method is not None and cells[method].upper() == "TDM"
        row = Row(
            line,
            OR.join(filter(None, (cells[number] for number in identifiers))),
            kind,
            country="" if country is None else cells[country],
            visitor_kind="machine" if is_machine else "",
        )
        if not row.identifier:
            yield unreadable(line, "It has no DOI, URI or Proprietary_ID.")
            continue
        if kind == DOWNLOADS:
            yield from monthly(row, figures)
        item = (row.identifier, *cells[:metric])
        other = waiting.pop(item, None)
        if other and other[0].kind != kind:
            (views, every), (_, taken) = sorted(
                [other, (row, figures)], key=_is_of_files
            )
            yield from monthly(
                views, [a - b for a, b in zip(every, taken, strict=True)]
            )
        else:
            yield from monthly(*other) if other and kind == VIEWS else ()
            waiting[item] = row, figures
    for row, figures in waiting.values():
        yield from monthly(row, figures) if row.kind == VIEWS else ()


def _is_of_files(entry: tuple[Row, list[int]]) -> bool:
    return entry[0].kind == DOWNLOADS

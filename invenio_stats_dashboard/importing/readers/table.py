"""A table of counts: a row for each record and date, or a column for each month."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ...catalog.metrics import DOWNLOADS, VIEWS
from ...errors import shown
from ..dates import Dates
from ..numbers import Counts
from ..rows import OR, TOTAL, Outcome, Row, day_of, no_usage
from ..sheets import Sheet, heading, tidy
from .periods import Column, dated, kind_named, period_columns
from .rejected import date_text

#: Without a column ``identifier``, each of the others that a table has is tried in turn.
_IDENTIFIERS = ("doi", "handle", "url", "uri", "record", "record id", "eprintid", "id")
_DATE = ("date", "datestamp", "day", "month", "period")
_FILE = ("file", "filename", "file name")
_COUNTRY = ("country", "country code", "countrycode")
_COUNTS = {
    VIEWS: ("views", "view", "total views", "page views", "pageviews"),
    DOWNLOADS: ("downloads", "download", "total downloads"),
    None: ("count", "total", "hits"),
}


def is_header(header: list[str]) -> bool:
    names = set(map(heading, header))
    has_counts = any(names.intersection(own) for own in _COUNTS.values())
    has_records = names.intersection(("identifier", *_IDENTIFIERS))
    return bool(has_records and (has_counts or dated(header)))


class _Table:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, reading = sheet, sheet.file.reading
        names = _IDENTIFIERS if sheet.column("identifier") is None else ["identifier"]
        self.identifiers = [
            n for name in names if (n := sheet.column(name)) is not None
        ]
        self.date, self.file, self.country = (
            sheet.column(*own) for own in (_DATE, _FILE, _COUNTRY)
        )
        self._has_months = self.date == sheet.column("month")
        self.metric = sheet.column("metric")
        counts = {
            k: n for k, own in _COUNTS.items() if (n := sheet.column(*own)) is not None
        }
        if len(counts) > 1:
            counts.pop(None, None)
        self.columns = [Column(n, 0, TOTAL, kind) for kind, n in counts.items()]
        if not (counts and self.date is not None) and (wide := period_columns(sheet)):
            self.columns, self.date = wide, None
        elif self.date is None:
            reading.note(f"{sheet.name} has no column date, so each row is a total.")
        self.kind = None
        if self.metric is None and not all(column.kind for column in self.columns):
            self.kind = reading.kind or self._kind_in_titles(counts)
        self.counts = Counts(sheet, [column.number for column in self.columns])
        self.dates = Dates(sheet, lambda: sheet.cells_in([self.date or 0]))
        used = {*self.identifiers, self.date, self.file, self.country, self.metric}
        used.update(column.number for column in self.columns)
        if unused := [
            text for n, text in enumerate(sheet.header) if text and n not in used
        ]:
            reading.note(f"These columns were not read: {', '.join(unused)}.")

    def _kind_in_titles(self, counts: dict[str | None, int]) -> str:
        sheet = self.sheet
        name = sheet.name.removeprefix(str(Path(sheet.file.name).parent))
        sums = [sheet.header[number] for number in counts.values()]
        if not (kind := kind_named(*sums) or kind_named(*sheet.titles, name)):
            raise sheet.refusal(
                sheet.header_line,
                "Nothing says what the figures count. Give --metric views or --metric "
                "downloads.",
            )
        sheet.file.reading.note(f"The figures in {sheet.name} were taken for {kind}s.")
        return kind

    def _period(self, line: int, cell: str) -> tuple[int, str]:
        """A spreadsheet turns the month 2020-03 into the first day of March."""
        second, period = self.dates.of_count(line, cell)
        is_month = self._has_months and period == "day" and day_of(second).day == 1
        return second, "month" if is_month else period

    def rows(self, line: int, cells: list[str], fault: str) -> Iterator[Row]:
        def text(number: int | None) -> str:
            return "" if number is None else tidy(cells[number])

        names = OR.join(filter(None, map(text, self.identifiers)))
        row = Row(line, names, file=text(self.file), country=text(self.country))
        day, metric = text(self.date), text(self.metric)
        # Unique views would be added to the views.
        own_kind = self.kind or (
            None if "unique" in metric.lower() else kind_named(metric)
        )
        for number, second, period, kind in self.columns:
            kind, cell = kind or own_kind, text(number)
            try:
                if not (hits := self.counts.read(line, cell)) and not fault:
                    continue
                if fault or not (names and kind):
                    lacking = "identifier" if kind else "metric views or downloads"
                    raise ValueError(fault or f"It has no {lacking}.")
                if day:
                    second, period = self._period(line, day)
            except ValueError as error:
                # No cell of a row whose cells have moved can be taken for its count.
                given = day or date_text(second, period), "" if fault else cell
                yield replace(
                    row,
                    kind=kind or "",
                    outcome=Outcome.UNREADABLE,
                    reason=str(error),
                    given=given,
                )
            else:
                moment = None if period == TOTAL else second
                yield replace(row, kind=kind, second=moment, period=period, hits=hits)


def read(sheet: Sheet) -> Iterator[Row]:
    table, headings = _Table(sheet), [*map(heading, sheet.header)]
    # Some programs end every row but the header with a delimiter.
    width = min((len(cells) for _, cells in islice(sheet.rows(), 1000)), default=0)
    first = table.identifiers[0]
    for line, cells in sheet.rows():
        if heading(cells[first]) == headings[first]:
            if [*map(heading, cells[: len(headings)])] != headings:
                raise sheet.refusal(line, "Another table begins here. Save it apart.")
            yield no_usage(line, "It repeats the header.")
            continue
        # An unquoted 1,234 takes two cells, and moves the others along.
        is_too_long = "".join(cells[len(headings) :]).strip() or (
            sheet.delimiter == "," and len(cells) > width
        )
        fault = (
            f"It has more cells than the header: {shown(', '.join(cells[1:]))}."
            if is_too_long
            else ""
        )
        yield from [*table.rows(line, cells, fault)] or [
            no_usage(line, "It counts zero.")
        ]

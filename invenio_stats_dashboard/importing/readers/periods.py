"""The columns of a table that has one for each month."""

import re
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

from ...catalog.metrics import DOWNLOADS, VIEWS
from ...errors import shown
from ..dates import ORDERS, Dates, readings
from ..rows import first_second
from ..sheets import Sheet

_KIND = re.compile(r"(?<![a-z])(?:page ?)?(view|download)s?(?![a-z])", re.IGNORECASE)


class Column(NamedTuple):
    number: int
    second: int
    period: str
    #: What its heading says that it counts, if it does.
    kind: str | None


def kind_named(*texts: str) -> str | None:
    """Give the one kind of usage that some texts speak of, unless they speak of both."""
    named = {word.lower() for text in texts for word in _KIND.findall(text)}
    return None if len(named) != 1 else VIEWS if "view" in named else DOWNLOADS


def dated(header: Sequence[str]) -> dict[int, str]:
    """Give the date in each heading that has one, by the number of its column."""
    texts = (_KIND.sub("", cell).strip(" _:()-") for cell in header)
    return {number: text for number, text in enumerate(texts) if readings(text)}


def period_columns(sheet: Sheet) -> list[Column]:
    """Beside its months, a column for a year is their sum, and is passed over."""
    texts = dated(sheet.header)
    dates = Dates(sheet, texts.values)
    # A spreadsheet turns the heading 2020-03 into the first day of March.
    of_months = [
        order
        for order in ORDERS
        if sheet.file.reading.date_order in (None, order)
        and all(
            order in (own := readings(text)) and own[order].first_day.day == 1
            for text in texts.values()
        )
    ]
    meanings = {
        tuple(readings(t)[order] for t in texts.values()) for order in of_months
    }
    try:
        if len(meanings) == 1 and len(texts) > 1:
            found = [(day, p.replace("day", "month")) for day, p, _ in meanings.pop()]
        else:
            found = [dates.read(sheet.header_line, text)[:2] for text in texts.values()]
    except ValueError as error:
        raise sheet.refusal(sheet.header_line, str(error)) from None
    # The names sort from the finest to the coarsest.
    finest = {
        day.year: period
        for day, period in sorted(found, key=itemgetter(1), reverse=True)
    }
    columns = [
        Column(number, first_second(day), period, kind_named(sheet.header[number]))
        for number, (day, period) in zip(texts, found, strict=True)
        if period == finest[day.year]
    ]
    _check(sheet, columns, texts)
    return columns


def _check(sheet: Sheet, columns: list[Column], texts: dict[int, str]) -> None:
    seen = set()
    for column in columns:
        if column[1:] in seen:
            cause = f"Two columns are for {shown(sheet.header[column.number])}."
            raise sheet.refusal(sheet.header_line, cause)
        seen.add(column[1:])
    for number in range(min(texts, default=0), max(texts, default=0)):
        text = sheet.header[number]
        if (
            number not in texts
            and text
            and not re.search("total|sum|ytd", text.lower())
        ):
            cause = f"{shown(text)} stands among the months, and is none. Rename it."
            raise sheet.refusal(sheet.header_line, cause)

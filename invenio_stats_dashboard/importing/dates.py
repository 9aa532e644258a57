"""Days, months and times as people and spreadsheets write them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, time, tzinfo
from functools import cache, cached_property, lru_cache
from typing import NamedTuple
from unicodedata import normalize

from babel import Locale
from dateutil import parser

from ..errors import shown
from ..utils import DAY, today
from .rows import first_second
from .sheets import Sheet

ORDERS = ("dmy", "mdy", "ymd")
#: The languages in which the names of months and countries are read.
LANGUAGES = (
    "en",
    "de",
    "fr",
    "es",
    "it",
    "pt",
    "nl",
    "sv",
    "da",
    "nb",
    "fi",
    "pl",
    "cs",
    "tr",
    "ru",
)
_TIME = re.compile(
    r"(.*?\d)\.?(?:t|,?\s+)(\d\d?:\d\d[\d:.]*\s*(?:[ap]m)?\s*(?:z|utc|gmt|[-+][\d:]+)?)"
)
#: Those who write dates with dots begin with the day, unless the table shows otherwise.
_DOTTED = re.compile(r"\d+\. ?\d+\.")
_FILLERS = {
    "st",
    "nd",
    "rd",
    "th",
    "of",
    "de",
    "er",
    "г",
    "年",
    "月",
    "日",
    "년",
    "월",
    "일",
}
#: A spreadsheet counts its days from here.
_SERIAL_ZERO = date(1899, 12, 30)


class When(NamedTuple):
    first_day: date
    #: ``day``, ``month`` or ``year``.
    period: str
    clock: time | None = None


@cache
def _names() -> tuple[dict[str, int], set[str]]:
    """Give the number of each month by its names, and the names of the weekdays."""
    months, weekdays = defaultdict(set, sept={9}, mrz={3}), set[str]()
    for locale in map(Locale, LANGUAGES):
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in locale.months[context][width].items():
                    months[name.casefold().strip(".")].add(number)
                days = locale.days[context][width].values()
                weekdays.update(name.casefold().strip(".") for name in days)
    return {name: own.pop() for name, own in months.items() if len(own) == 1}, weekdays


@lru_cache(maxsize=20_000)
def readings(cell: str) -> dict[str, When]:
    """Give what a text means in each order of day, month and year in which it is a date."""
    text, clock, found = normalize("NFKC", cell[:100]).casefold(), None, {}
    if timed := _TIME.fullmatch(text):
        try:
            text, clock = timed[1], parser.parse(timed[2].upper()).timetz()
        except (OverflowError, ValueError):
            return {}
    for order in ORDERS:
        with suppress(LookupError, OverflowError, ValueError):
            found[order] = When(*_date(text, order), clock)
    past = {order: own for order, own in found.items() if own.first_day <= today()}
    return past or found


def _date(text: str, order: str) -> tuple[date, str]:
    if re.fullmatch(r"[3-7]\d{4}(\.\d+)?", text, re.ASCII):
        return _SERIAL_ZERO + DAY * int(text[:5]), "day"
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)?(\d\d)?", text, re.ASCII):
        return _from_parts(*filter(None, compact.groups()))
    months, weekdays = _names()
    numbers = re.findall("[0-9]+", text)
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _FILLERS]
    if len(words) > 1 and words[0] in weekdays:
        del words[0]
    if words:
        (month,) = (str(months[word]) for word in words)
        if len(numbers) == 1 and (len(numbers[0]) == 4 or not text[0].isdigit()):
            return _from_parts(numbers[0], month)
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _from_parts(year, month, day)
    if len(numbers[0]) == 4 and len(numbers) > 1:
        return _from_parts(*numbers)
    if len(numbers) == 2 and len(numbers[1]) == 4:
        return _from_parts(*numbers[::-1])
    parts = dict(zip(order, numbers, strict=True))
    return _from_parts(parts["y"], parts["m"], parts["d"])


def _from_parts(year: str, *rest: str) -> tuple[date, str]:
    if len(year) not in (2, 4) or any(len(part) > 2 for part in rest):
        raise ValueError
    month, day = (*map(int, rest), 1, 1)[:2]
    period = ("year", "month", "day")[len(rest)]
    return date(int(year) + 2000 * (len(year) == 2), month, day), period


class Dates:
    """Reads a table's dates. The rest of them may settle the order of an ambiguous one."""

    def __init__(self, sheet: Sheet, every: Callable[[], Iterable[str]]) -> None:
        self._sheet, self._every = sheet, every
        self._reading = sheet.file.reading

    @cached_property
    def _orders(self) -> set[str]:
        if self._reading.date_order:
            return {self._reading.date_order}
        orders = set(ORDERS)
        for cell in self._every():
            orders.intersection_update(readings(cell) or ORDERS)
        return orders

    def read(self, line: int, cell: str) -> When:
        """Raise ``ValueError`` for what is no date."""
        found = readings(cell)
        if len(found) < len(ORDERS) or len(set(found.values())) > 1:
            # In a table that mixes orders, only a date that fits one alone is plain.
            found = {
                o: own for o, own in found.items() if o in (self._orders or ORDERS)
            }
        if not found:
            raise ValueError(f"{shown(cell)} is not a date.")
        if "dmy" in found and _DOTTED.match(cell):
            return found["dmy"]
        if len(set(found.values())) > 1:
            days = " or ".join(sorted({str(own.first_day) for own in found.values()}))
            options = " or ".join(f"--date-order {order}" for order in found)
            raise self._sheet.refusal(
                line, f"{shown(cell)} may be {days}. Give {options}."
            )
        return next(iter(found.values()))

    def of_count(self, line: int, cell: str) -> tuple[int, str]:
        """Give the first second of a count's period. A day stays the day that is written."""
        when = self.read(line, cell)
        if when.clock and when.clock.replace(tzinfo=None) != time():
            return self.of_hit(line, cell) // 86400 * 86400, when.period
        return first_second(when.first_day), when.period

    def of_hit(self, line: int, cell: str) -> int:
        with suppress(ValueError):
            if ":" in cell:
                return second_in(datetime.fromisoformat(cell), self._reading.timezone)
        when = self.read(line, cell)
        if when.clock is None:
            raise ValueError(f"{shown(cell)} has no time of day.")
        moment = datetime.combine(when.first_day, when.clock)
        return second_in(moment, self._reading.timezone)


def second_in(moment: datetime, zone: tzinfo) -> int:
    """Count the seconds since 1970. The zone is for a time that has none."""
    return int((moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp())

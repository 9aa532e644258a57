"""SUSHI's parameters, read once into one value.

As the standards want it, only bad dates refuse a report. Any other bad parameter is left
out, and the report says so.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from flask import current_app

from ..errors import InvalidInputError, shown
from ..utils import parse_day, today
from .months import label, last_month, month_end, month_of
from .notices import Code, Notice, RefusalError
from .report_types import METHODS, METRICS, RD1, ReportType

#: A table has a column for each month.
_MOST_YEARS = 50
_MOST_VALUES = 100
_FORMS = {"YOP": r"[0-9]{4}(-[0-9]{4})?", "Country_Code": "[A-Z]{2}"}
#: These hold one text, in which a bar may occur.
SINGLE_FILTERS = ("Item_ID", "Author")
_OTHER_NAMES = {"dataset_id": "item_id", "count": "limit"}
_SWITCH = {"false": False, "true": True}
#: The first schema of Release 5.1 has "Total" by mistake, and harvesters may follow it.
_GRANULARITIES = {"month": False, "totals": True, "total": True}


@dataclass
class Request:
    report_type: ReportType
    #: The first and the last month.
    first: date
    last: date
    filters: dict[str, tuple[str, ...]] = field(default_factory=dict)
    #: What ``attributes_to_show`` named.
    attributes: tuple[str, ...] = ()
    is_total: bool = False
    with_parents: bool = False
    offset: int = 0
    limit: int | None = None
    notices: list[Notice] = field(default_factory=list)

    def note(self, code: Code, data: str) -> None:
        self.notices.append(Notice(code, data))

    def ignore(self, code: Code, name: str, text: str) -> None:
        self.note(code, f"The value {name.lower()}={shown(text)} was ignored.")

    def shows(self, name: str) -> bool:
        return name in self.attributes or name in self.report_type.always_shown

    def allows(self, name: str, value: str) -> bool:
        return name not in self.filters or value in self.filters[name]

    def allows_method(self, is_machine: bool) -> bool:
        method = METHODS[self.report_type.release][is_machine]
        return self.allows("Access_Method", method)

    @property
    def is_rd1(self) -> bool:
        return self.report_type.release == RD1

    @property
    def metrics(self) -> list[tuple[int, str]]:
        """List the wanted figures, each with its position in ``Figures``."""
        named = enumerate(METRICS[self.report_type.release])
        return [(n, name) for n, name in named if self.allows("Metric_Type", name)]


def normalised(params: Mapping[str, Any]) -> dict[str, str]:
    """Spell names one way, join a repeated parameter's values, and drop the empty."""
    found: dict[str, list[str]] = {}
    for name, given in params.items():
        name = name.strip().lower().replace("-", "_")
        values = given if isinstance(given, list | tuple) else [given]
        texts = [str(value).strip() for value in values if value is not None]
        found.setdefault(_OTHER_NAMES.get(name, name), []).extend(filter(None, texts))
    return {name: "|".join(dict.fromkeys(own)) for name, own in found.items() if own}


def parse_request(
    report_type: ReportType, params: Mapping[str, Any], platform: str
) -> Request:
    """Without dates, the report is of last month; with one, of that month."""
    given = normalised(params)
    begin, end = given.pop("begin_date", ""), given.pop("end_date", "")
    request = _period(report_type, begin, end)
    request.filters = dict(report_type.fixed)
    request.with_parents = report_type.id == "IR_A1"
    if (text := given.pop("platform", platform)).casefold() != platform.casefold():
        request.ignore(Code.BAD_FILTER, "platform", text)
    for name in report_type.filters:
        if text := given.pop(name.lower(), ""):
            _read_filter(request, name, text)
    if not report_type.is_standard_view:
        _read_attributes(request, given)
    if request.is_rd1:
        _read_page(request, given)
    if given:
        names = ", ".join(map(shown, list(given)[:_MOST_VALUES]))
        request.note(Code.UNKNOWN_PARAMETER, f"These parameters were ignored: {names}.")
    asked = request.filters.get("Metric_Type", ())
    if unknown := [name for name in asked if name not in METRICS[report_type.release]]:
        request.note(Code.INFO, f"This platform does not record {', '.join(unknown)}.")
    return request


def _days(name: str, text: str) -> tuple[date, date]:
    """Read a day or a month, and give its first and last day."""
    is_month = re.fullmatch(r"\d{4}-\d\d", text)
    try:
        day = parse_day(f"{text}-01" if is_month else text)
    except InvalidInputError:
        data = f"{name}: {shown(text)} is not of the form YYYY-MM or YYYY-MM-DD."
        raise RefusalError(Code.BAD_DATES, data) from None
    return day, month_end(day) if is_month else day


def _period(report_type: ReportType, begin_text: str, end_text: str) -> Request:
    end = _days("end_date", end_text)[1] if end_text else None
    begin = month_of(end or last_month())
    if begin_text:
        begin = _days("begin_date", begin_text)[0]
    end = end or month_end(begin)
    if end < begin:
        raise RefusalError(Code.BAD_DATES, "end_date is before begin_date.")
    if month_of(begin) > last_month():
        raise RefusalError(
            Code.BAD_DATES,
            f"The period begins in {label(begin)}, which is not over yet. The latest "
            f"begin_date is {label(last_month())}.",
        )
    if begin.year < today().year - _MOST_YEARS:
        raise RefusalError(
            Code.BAD_DATES, f"begin_date is more than {_MOST_YEARS} years ago."
        )
    request = Request(report_type, month_of(begin), month_of(end))
    if (begin, end) != (request.first, month_end(end)):
        data = f"Reports hold whole months, so {begin} to {end} was widened."
        request.note(Code.INFO, data)
    return request


def _chosen(text: str, choices: tuple[str, ...]) -> tuple[tuple[str, ...], list[str]]:
    """Split a list into the choices that it names, in their order, and the rest."""
    words = {word.strip().lower(): word.strip() for word in text.split("|")}
    named = tuple(choice for choice in choices if words.pop(choice.lower(), None))
    return named, [word for word in words.values() if word]


def _read_filter(request: Request, name: str, text: str) -> None:
    if choices := request.report_type.filters[name]:
        values, bad = _chosen(text, choices)
    elif name in SINGLE_FILTERS:
        values = (text,)
        bad = [] if 2 <= len(text) <= 1000 and text.isprintable() else [text]
    elif name == "Version":
        values = tuple(dict.fromkeys(v.strip() for v in text.split("|")))
        bad = [v for v in values if not (0 < len(v) <= 1000 and v.isprintable())]
    else:
        values = tuple(dict.fromkeys(v.strip().upper() for v in text.split("|")))
        bad = [value for value in values if not re.fullmatch(_FORMS[name], value)]
        bad += [v for v in values if v not in bad and v[:4] > v[-4:]]
    if bad or not 0 < len(values) <= _MOST_VALUES:
        request.ignore(Code.BAD_FILTER, name, "|".join(bad) or text)
    else:
        request.filters[name] = values


def _is_on(
    request: Request,
    given: dict[str, str],
    name: str,
    meanings: Mapping[str, bool] = _SWITCH,
) -> bool:
    """Read a parameter that switches something on. It is off by default."""
    text = given.pop(name, "")
    if text and text.lower() not in meanings:
        request.ignore(Code.BAD_ATTRIBUTE, name, text)
    return meanings.get(text.lower(), False)


def _read_attributes(request: Request, given: dict[str, str]) -> None:
    report_type = request.report_type
    request.is_total = _is_on(request, given, "granularity", _GRANULARITIES)
    request.is_total |= _is_on(request, given, "exclude_monthly_details")
    if report_type.attributes and (text := given.pop("attributes_to_show", "")):
        request.attributes, bad = _chosen(text, report_type.attributes)
        if bad:
            request.ignore(Code.BAD_ATTRIBUTE, "attributes_to_show", "|".join(bad))
    if report_type.id == "IR":
        request.with_parents = _is_on(request, given, "include_parent_details")
        if _is_on(request, given, "include_component_details"):
            request.note(Code.NO_COMPONENTS, "A record's files are reported together.")


def _read_page(request: Request, given: dict[str, str]) -> None:
    for name, least in (("offset", 0), ("limit", 1)):
        if text := given.pop(name, ""):
            if re.fullmatch("[0-9]{1,15}", text) and int(text) >= least:
                setattr(request, name, int(text))
            else:
                request.ignore(Code.BAD_ATTRIBUTE, name, text)
    most = int(current_app.config["COMMUNITY_STATS_SUSHI_MAX_LIMIT"])
    if request.limit and request.limit > most:
        request.limit = most
        request.note(Code.LIMIT_TOO_HIGH, f"A page holds at most {most} datasets.")

"""What DSpace's ``solr-export-statistics`` writes."""

from collections.abc import Iterator

from ...catalog.metrics import DOWNLOADS, VIEWS
from ..dates import Dates
from ..rows import Client, Row, no_usage, unreadable
from ..sheets import Sheet, heading, tidy

_COLUMNS = """uid time type id owningitem bundlename statisticstype isbot ip useragent
    referrer countrycode epersonid"""
_BITSTREAM, _ITEM = "0", "2"


def _names(header: list[str]) -> list[str]:
    return [heading(cell).replace(" ", "") for cell in header]


def is_header(header: list[str]) -> bool:
    names = set(_names(header))
    return names >= {"time", "type", "id"} and not names.isdisjoint({"uid", "ip"})


def read(sheet: Sheet) -> Iterator[Row]:
    names = _names(list(sheet.header))
    columns = {name: names.index(name) for name in _COLUMNS.split() if name in names}
    dates = Dates(sheet, lambda: sheet.cells_in([columns["time"]]))
    for line, cells in sheet.rows():
        if breaks := "".join(cells).count("\n"):
            reason = "A quotation mark is not closed, so that lines have run together."
            yield from (unreadable(line + n, reason) for n in range(breaks + 1))
            continue
        own = {name: tidy(cells[column]) for name, column in columns.items()}
        try:
            if any(cells[len(names) :]) or not own["type"].isdecimal():
                raise ValueError
            second = dates.of_hit(line, own["time"])
        except ValueError:
            yield unreadable(line, "Its time or its type cannot be read.")
        else:
            yield _row(line, second, own)


def _row(line: int, second: int, own: dict[str, str]) -> Row:
    if own.get("statisticstype", "").lower() not in ("", "view"):
        return no_usage(line, "It is a search or a step of a workflow.")
    if own["type"] == _ITEM:
        kind, item, file_id = VIEWS, own["id"], ""
    elif own["type"] != _BITSTREAM:
        return no_usage(
            line, "It is the page of a collection, a community or the site."
        )
    elif "ORIGINAL" in own.get("bundlename", "").upper().split(","):
        kind, item, file_id = DOWNLOADS, own.get("owningitem", ""), own["id"]
    else:
        return no_usage(line, "The file is not in the bundle ORIGINAL.")
    # Solr escapes commas. DSpace has not always logged user agents, so none proves nothing.
    agent = own.get("useragent", "").replace("\\,", ",") or None
    is_robot = own.get("isbot", "").lower() in (
        "true",
        "1",
        "wahr",
        "vrai",
        "verdadero",
    )
    return Row(
        line,
        item.partition(",")[0].removesuffix("-unmigrated"),
        kind,
        second,
        file_id=file_id.removesuffix("-unmigrated"),
        country=own.get("countrycode", ""),
        referrer=own.get("referrer"),
        hit_id=own.get("uid", ""),
        client=Client(own.get("ip"), agent, own.get("epersonid"), is_robot),
    )

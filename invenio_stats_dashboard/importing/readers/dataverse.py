"""Dataverse's Make Data Count log."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from operator import itemgetter

from ...catalog.metrics import DOWNLOADS, METADATA, VIEWS
from ..dates import second_in
from ..files import InputFile
from ..rows import Client, Outcome, RefusedFileError, Row, no_usage, unreadable

_HEADER = "#Fields:"
_NEEDED = "event_time client_ip user_id request_url identifier filename size user-agent"
#: Where they stand among the 19 fields of a log that has lost its header.
_USUAL, _WIDTH = (0, 1, 4, 5, 6, 7, 8, 9), 19
_DOWNLOAD = re.compile(r"/api/(?:v1/)?access/datafiles?\b/?([^?]*)")
_EXPORT = re.compile(r"/api/(?:v1/)?datasets/export\b(?:.*exporter=([\w.]+))?")
_API = re.compile(r"/api/(?:v1/)?datasets\b")
_PAGE = re.compile(r"/(?:dataset|file)\.xhtml")


def is_line(line: str) -> bool:
    return line.startswith(f"{_HEADER} event_time") or "\t:guest\t" in line


def read(file: InputFile) -> Iterator[Row]:
    pick, width = itemgetter(*_USUAL), _WIDTH
    for line, text in enumerate(file.lines(), 1):
        cells = text.rstrip("\r\n").split("\t")
        if text.startswith(_HEADER):
            names = text.removeprefix(_HEADER).split()
            if lacking := [name for name in _NEEDED.split() if name not in names]:
                raise RefusedFileError(
                    f"{file.name}, line {line}: The fields lack {', '.join(lacking)}."
                )
            pick, width = itemgetter(*map(names.index, _NEEDED.split())), len(names)
        elif not text.strip() or text.startswith("#"):
            continue
        elif len(cells) < width - 1 or any(cells[width:]):
            # A line that was cut short runs into the next, whose address then moves along.
            yield unreadable(line, f"It has {len(cells)} fields, and not {width}.")
        else:
            own = ["" if cell == "-" else cell for cell in pick([*cells, ""])]
            try:
                second = second_in(
                    datetime.fromisoformat(own[0]), file.reading.timezone
                )
            except ValueError:
                yield unreadable(line, "Its first field is not a time.")
            else:
                yield _row(line, second, *own[1:])


def _row(
    line: int,
    second: int,
    address: str,
    user: str,
    url: str,
    identifier: str,
    stored_as: str,
    size: str,
    agent: str,
) -> Row:
    client = Client(address, agent, None if user == ":guest" else user)
    row = Row(line, identifier, VIEWS, second, client=client)
    if download := _DOWNLOAD.search(url):
        # The log has where a file is stored, and not its name.
        known = int(size) if size.isdecimal() and len(size) < 16 else None
        return replace(
            row, kind=DOWNLOADS, file_id=stored_as or download[1], size=known
        )
    if export := _EXPORT.search(url):
        return replace(row, kind=METADATA, file_id=export[1] or "")
    if _API.search(url):
        reason = "A view through the API does not count."
        return replace(row, outcome=Outcome.NO_USAGE, reason=reason)
    return (
        row if _PAGE.search(url) else no_usage(line, "It is no record's page or file.")
    )

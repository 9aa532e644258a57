"""A web server's log in the combined format."""

import re
from collections.abc import Iterator
from datetime import datetime, tzinfo
from functools import lru_cache
from urllib.parse import unquote

from babel.dates import get_month_names

from ...catalog.metrics import DOWNLOADS, VIEWS
from ...errors import InvalidInputError
from ..dates import second_in
from ..files import InputFile
from ..rows import Client, Reading, RefusedFileError, Row, no_usage, unreadable

_DSPACE = r"(?:/xmlui|/jspui|/dspace)?"
_HANDLE = r"(?P<id>[\d.]+/[^/]+)"
#: The paths of a record's page and of its files.
PATHS = {
    "eprints": (
        r"(?:/id/eprint)?/(?P<id>\d+)/(?:index\.html)?",
        r"(?:/id/eprint)?/(?P<id>\d+)/\d+/(?P<file>.+)",
    ),
    "dspace": (
        rf"{_DSPACE}/handle/{_HANDLE}/?",
        # A thumbnail or an extracted text is named after its file, with a second extension.
        rf"{_DSPACE}/bitstream(?:/handle)?/{_HANDLE}(?:/\d+)?/"
        r"(?!.*\.\w{3,4}\.(?:jpg|txt)$)(?P<file>[^/]+)",
    ),
}
_QUOTED = r'''"([^"\\]*(?:\\.[^"\\]*)*)"'''
_LINE = re.compile(
    r"(?:\S+\.[a-z]+(?::\d+)? (?=[\da-f.:]+ \S+ \S+ \[))?([^\s,]+)(?:, [^\s,]+)* \S+ ([^\[]+) "
    r"\[(\d\d/\w{3}/\d{4}:\d\d):([0-5]\d):([0-6]\d) ?([-+]\d{4})?\] "
    rf"{_QUOTED} (\d{{3}}) (\d{{1,15}}|-)(?: {_QUOTED} {_QUOTED}|\s*$)",
    re.ASCII,
)
_PATH = re.compile(r"GET (?:https?://[^/ ]+)?([^?#; ]*)")
_MONTHS = list(get_month_names("abbreviated", locale="en").values())


def is_line(line: str) -> bool:
    return bool(_LINE.match(line))


def patterns(reading: Reading) -> list[tuple[str, re.Pattern[str]]]:
    """Give each kind of hit with the pattern of its paths, or raise ``InvalidInputError``."""
    page, file = PATHS.get(reading.paths or "", (None, None))
    found = []
    for kind, option, given in (
        (DOWNLOADS, "--file-path", reading.file_path or file),
        (VIEWS, "--record-path", reading.record_path or page),
    ):
        try:
            if given and "id" not in (pattern := re.compile(given)).groupindex:
                raise re.error("it has no group (?P<id>...)")
        except re.error as error:
            raise InvalidInputError(f"{option} cannot be used: {error}.") from None
        found += [(kind, pattern)] if given else []
    return found


def read(file: InputFile) -> Iterator[Row]:
    if not (kinds := patterns(file.reading)):
        raise RefusedFileError(
            f"{file.name} is a web server's log. Say which paths are records and files: "
            f"give --paths {' or --paths '.join(PATHS)}, or --record-path and --file-path."
        )

    @lru_cache(maxsize=100_000)
    def target(path: str) -> tuple[str, str, str] | None:
        for kind, pattern in kinds:
            if own := pattern.fullmatch(unquote(path)):
                return own["id"] or "", kind, own.groupdict().get("file") or ""
        return None

    for line, text in enumerate(file.lines(), 1):
        if not (found := _LINE.match(text)):
            if text.strip():
                yield unreadable(line, "It is not a line of a combined log.")
            continue
        address, user, hour, minute, second, zone = found.group(1, 2, 3, 4, 5, 6)
        request, status, size, referrer, agent = found.group(7, 8, 9, 10, 11)
        if (start := _hour(hour, zone, file.reading.timezone)) is None:
            yield unreadable(line, "Its time does not exist.")
        elif status not in ("200", "304") or not (path := _PATH.match(request)):
            yield no_usage(line, "Only a GET that was answered with 200 or 304 counts.")
        elif not (hit := target(path[1])):
            yield no_usage(line, "It is no record's page or file.")
        else:
            row = Row(line, hit[0], hit[1], start + 60 * int(minute) + int(second))
            row.file, row.referrer = hit[2], "" if referrer == "-" else referrer
            if row.kind == DOWNLOADS and size != "-":
                row.size = int(size)
            login = user.strip('-"') or None
            row.client = Client(address, "" if agent == "-" else agent, login)
            yield row


@lru_cache(maxsize=1000)
def _hour(text: str, offset: str | None, zone: tzinfo) -> int | None:
    try:
        month = _MONTHS.index(text[3:6].title()) + 1
        iso = f"{text[7:11]}-{month:02}-{text[:2]}T{text[12:]}:00{offset or ''}"
        return second_in(datetime.fromisoformat(iso), zone)
    except ValueError:
        return None

"""The one form in which every reader gives its rows, and the options that it reads by."""

from dataclasses import dataclass, field
from datetime import UTC, date, tzinfo
from enum import IntEnum

from ..catalog.metrics import DOWNLOADS, METADATA, VIEWS
from ..errors import StatsError

#: Stands between several names that a row has for one record.
OR = " | "
#: The period of a count that has no date.
TOTAL = "total"
KIND_NAMES = {VIEWS: "views", DOWNLOADS: "downloads", METADATA: "metadata downloads"}
_EPOCH = date(1970, 1, 1).toordinal()


class Outcome(IntEnum):
    """What became of a row. One with several figures goes by the highest of theirs."""

    NO_USAGE = 1
    ROBOT = 2
    REPEAT = 3
    IMPORTED = 4
    UNKNOWN_RECORD = 5
    UNREADABLE = 6

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")


@dataclass(slots=True)
class Client:
    """Who made a hit. This is never stored; None means that the source does not say."""

    address: str | None
    agent: str | None
    login: str | None = None
    #: The source itself calls it a robot.
    is_robot: bool = False


@dataclass(slots=True)
class Row:
    """One hit, or one count of hits of one kind."""

    line: int
    identifier: str = ""
    #: ``view``, ``download`` or ``metadata``.
    kind: str = ""
    #: Since 1970. A count's is the first of its period, and a total has none.
    second: int | None = None
    #: Of a count: ``day``, ``month``, ``year`` or ``TOTAL``.
    period: str = ""
    hits: int = 1
    file: str = ""
    #: Tells files apart where the source has no names.
    file_id: str = ""
    #: The bytes of all its hits together.
    size: int | None = None
    country: str = ""
    #: A host name or a URL. It is empty if there was none, and None if that is not known.
    referrer: str | None = None
    #: What remains of the client: a hash for one day, and ``browser``, ``login``, ``machine``
    #: or ``hosting``.
    visitor: str = ""
    visitor_kind: str = ""
    network: str = ""
    #: The source's own id for the hit.
    hit_id: str = ""
    #: These hits came in sessions that another count has.
    is_in_session: bool = False

    # The fields from here on are not kept while an import waits to be written.
    client: Client | None = None
    #: Set if the row is not to be imported.
    outcome: Outcome | None = None
    reason: str = ""
    #: Of an unreadable row of a table: its date and its count, as they stand there.
    given: tuple[str, str] | None = None
    #: Of a row that was rejected before: the file that it first came from.
    origin: str = ""


def unreadable(line: int, reason: str) -> Row:
    """Nothing of such a line is passed on, since any part of it may be an address."""
    return Row(line, outcome=Outcome.UNREADABLE, reason=reason)


def no_usage(line: int, reason: str) -> Row:
    return Row(line, outcome=Outcome.NO_USAGE, reason=reason)


def first_second(day: date) -> int:
    return (day.toordinal() - _EPOCH) * 86400


def day_of(second: int) -> date:
    return date.fromordinal(_EPOCH + second // 86400)


class RefusedFileError(StatsError):
    """A file cannot be imported as it is. Nothing has been written."""


class UnknownFormatError(RefusedFileError):
    """A file holds nothing that a reader recognises."""


@dataclass
class Reading:
    """How the files are to be read. Each field is an option of the command."""

    format: str | None = None
    #: Of the times that name none.
    timezone: tzinfo = UTC
    encoding: str | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    #: ``view`` or ``download``, for a table that does not say which it counts.
    kind: str | None = None
    paths: str | None = None
    record_path: str | None = None
    file_path: str | None = None
    old_hosts: tuple[str, ...] = ()
    #: What the readers have assumed or passed over, for whoever runs the import.
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

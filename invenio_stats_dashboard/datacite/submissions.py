"""What was sent for each month, kept in the state index and apart for each hub."""

import re
import uuid
from dataclasses import asdict, dataclass, fields
from datetime import date
from typing import TypedDict, cast
from urllib.parse import quote

from flask import current_app

from ..counter.months import label, last_month, months_between
from ..counter.platform import Platform
from ..errors import ConfigurationError, shown
from ..opensearch import state
from ..runtime.locks import check_leases
from ..utils import as_moment, digest, now
from . import options
from .options import CREATED_BY, parse_month

#: Held by whoever sends, and so by whoever writes here.
LOCK = "community_stats_datacite"

_MONTH, _ROUNDS = "datacite-month", "datacite-rounds"
#: What a site is called until someone names it.
_STOCK_NAMES = ("invenio", "inveniordm", "my site")


class OtherReport(TypedDict):
    id: str
    created_by: str


class Rounds(TypedDict, total=False):
    """With which month the rounds over all months began, and when the last one ran."""

    first_month: str
    last: str


@dataclass
class Submission:
    """One month at one hub. Moments are ISO text."""

    month: str
    hub: str
    #: The report's UUID at the hub.
    report_id: str
    #: ``due``, ``waiting``, ``sending``, ``sent``, ``empty``, ``kept`` or ``failed``.
    state: str = "due"
    message: str | None = None
    #: When the report was last made, or an attempt at that ended.
    checked_at: str | None = None

    #: The last sending that was completed, and how many there have been.
    sent_at: str | None = None
    times_sent: int = 0
    datasets: int | None = None
    parts: int | None = None
    events: int = 0

    #: The digest of the report that the hub holds, or None if it may hold only a part.
    digest: str | None = None
    #: The signature of the usage from which the report was last made.
    signature: str | None = None
    #: Whether the hub may have taken any request, and any had a compressed body.
    is_begun: bool = False
    is_compressed: bool = False
    #: Until then, a request whose answer is missing may still take effect.
    unsettled_until: str | None = None
    #: Another report that the hub added a part of this one to.
    rival: OtherReport | None = None
    #: The name that the hub has the month under. It is set once the figures are listed.
    created_by: str | None = None

    @property
    def is_unsettled(self) -> bool:
        """Tell whether a part could still arrive after a new PUT, and so count twice."""
        return bool(self.unsettled_until and now() < as_moment(self.unsettled_until))

    @property
    def is_unlisted(self) -> bool:
        """Tell whether it was sent by a version that recorded no name and no figures."""
        return bool(self.is_begun or self.times_sent) and not self.created_by

    def name_at_hub(self, platform: Platform) -> str:
        """Give the ``created-by``, which a month keeps whatever the settings say later.

        The hub finds a report's further parts by this name, and takes each name only once
        in a month, whichever account sends it.
        """
        if self.created_by:
            return self.created_by
        name = platform.created_by
        # The hub is left to judge the punctuation marks; it refuses the rarer ones aloud.
        ends_well = "!" <= name[-1:] <= "~"
        # The hub may have a month whose name was not recorded.
        was_refused = re.search("hub answered (409|422)", self.message or "")
        was_taken = self.is_unlisted and (self.times_sent or not was_refused)
        is_set = current_app.config[CREATED_BY]
        if ends_well and (was_taken or is_set or name.casefold() not in _STOCK_NAMES):
            return name
        if is_set:
            raise ConfigurationError(
                f"DataCite refuses the name {shown(name)}. {CREATED_BY} must end in an "
                "ASCII letter, digit or punctuation mark."
            )
        return f"{name.strip()} at {quote(platform.url.partition('://')[2], safe=':/')}"

    def save(self) -> None:
        check_leases()
        id_ = f"{_MONTH}:{digest(self.hub)}:{self.month}"
        state.save(id_, {"kind": _MONTH, **asdict(self)})


def new(month: date) -> Submission:
    """The id depends on the site and month alone, so losing the state doubles nothing."""
    site = current_app.config["SITE_UI_URL"].rstrip("/")
    id_ = uuid.uuid5(uuid.NAMESPACE_URL, f"{site}/reports/dsr/{label(month)}")
    return Submission(label(month), options.hub_url(), str(id_))


def read_all() -> dict[date, Submission]:
    hub, known = options.hub_url(), {field.name for field in fields(Submission)}
    return {
        parse_month(own["month"]): Submission(**{k: own[k] for k in known & set(own)})
        for own in state.read_kind(_MONTH).values()
        if own["hub"] == hub
    }


def read(month: date) -> Submission:
    return read_all().get(month) or new(month)


def due_or_tried() -> dict[date, Submission]:
    """Give the months that were ever tried or are now due, the latest first."""
    began = rounds().get("first_month")
    first = options.first_month() or (parse_month(began) if began else last_month())
    found = {month: new(month) for month in months_between(first, last_month())}
    return dict(sorted((found | read_all()).items(), reverse=True))


def _rounds_id() -> str:
    return f"{_ROUNDS}:{digest(options.hub_url())}"


def rounds() -> Rounds:
    return cast(Rounds, state.read_one(_rounds_id()))


def note_round() -> None:
    first = {"kind": _ROUNDS, "first_month": label(last_month())}
    state.save(_rounds_id(), {**first, **rounds(), "last": now().isoformat()})

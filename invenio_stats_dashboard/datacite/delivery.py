"""The requests that replace one month at the hub.

The hub ignores a repeated plain POST and appends a repeated compressed one. So every
sending, a retry too, begins with a PUT that replaces all that the hub has, and only
the further parts of a split report are POSTed.
"""

from datetime import timedelta
from typing import IO

from ..utils import Json
from ..utils.dates import as_moment, now
from . import hub, options
from .hub import HubError, LostAnswerError
from .request_body import Parcel
from .submissions import Entry


def is_compressed(entry: Entry, parcel: Parcel) -> bool:
    """Once compressed, always: a plain PUT would leave the earlier subsets in place."""
    return entry.is_compressed or parcel.is_large


def is_unsettled(entry: Entry) -> bool:
    """Tell whether a part could still arrive after a new PUT, and so count twice."""
    return bool(entry.unsettled_until and now() < as_moment(entry.unsettled_until))


def check_no_rival(entry: Entry, header: Json) -> None:
    if entry.rival and entry.rival["created_by"] == header["created-by"]:
        raise HubError(
            f"The hub has another report for this month from {header['created-by']!r}, "
            f"{entry.rival['id']}, and added a part of this one to it. Ask DataCite to "
            f"delete that report, then submit with --month {entry.month} --force."
        )


def deliver(entry: Entry, header: Json, parcel: Parcel) -> None:
    """Send all parts. The entry is saved before each, in case this process dies."""
    entry.state, entry.message, entry.digest, entry.rival = "sending", None, None, None
    entry.checked_at = now().isoformat()
    before = entry.is_begun, entry.created_by
    entry.is_begun, entry.created_by = True, header["created-by"]
    entry.is_compressed = is_compressed(entry, parcel)
    total, settle = len(parcel.parts), options.limit("settle_seconds")

    def leave_alone(seconds: float) -> None:
        # A late copy of a report in one piece only replaces it with itself.
        until = now() + timedelta(seconds=seconds)
        entry.unsettled_until = until.isoformat() if total > 1 else None

    for number, body in enumerate(parcel.bodies(header, entry.is_compressed), 1):
        leave_alone(options.limit("timeout_seconds") + settle)
        entry.save()
        try:
            _send(entry, header, body, is_first=number == 1)
        except HubError as error:
            entry.unsettled_until = None
            if isinstance(error, LostAnswerError):
                leave_alone(settle)
            elif number == 1:
                # The hub has taken nothing, so a refused name can still be changed.
                entry.is_begun, entry.created_by = before
            which = f"Part {number} of {total}: " if total > 1 else ""
            raise HubError(f"{which}{error}") from None
        entry.unsettled_until = None


def _send(entry: Entry, header: Json, body: IO[bytes], is_first: bool) -> None:
    if is_first:
        hub.replace(entry.report_id, body, entry.is_compressed)
    elif (added_to := hub.append(body)) not in (None, entry.report_id):
        entry.rival = {"id": added_to, "created_by": header["created-by"]}
        check_no_rival(entry, header)

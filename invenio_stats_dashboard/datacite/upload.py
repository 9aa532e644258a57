"""The requests that replace one month at the hub.

The hub ignores a repeated plain POST and appends a repeated compressed one. So every
sending, a retry too, begins with a PUT that replaces all that the hub has, and only
the further parts of a split report are POSTed.
"""

from datetime import timedelta

from ..utils import Json, now
from . import hub, options
from .hub import HubError, LostAnswerError
from .request_body import RequestBodies
from .submissions import Submission


def check_no_other_report(submission: Submission, header: Json) -> None:
    other = submission.rival
    if other and other["created_by"] == header["created-by"]:
        raise HubError(
            f"The hub has another report for this month from {header['created-by']!r}, "
            f"{other['id']}, and added a part of this one to it. Ask DataCite to "
            f"delete that report, then submit with --month {submission.month} --force."
        )


def send_parts(submission: Submission, header: Json, bodies: RequestBodies) -> None:
    """Send all parts. The submission is saved before each, in case this process dies."""
    submission.state = "sending"
    submission.message = submission.digest = submission.rival = None
    submission.checked_at = now().isoformat()
    before = submission.is_begun, submission.created_by
    submission.is_begun, submission.created_by = True, header["created-by"]
    # Once compressed, always: a plain PUT would leave the earlier subsets in place.
    submission.is_compressed |= bodies.is_large
    total, settle = len(bodies.parts), options.limit("settle_seconds")

    def leave_alone(seconds: float) -> None:
        # A late copy of a report in one piece only replaces it with itself.
        until = now() + timedelta(seconds=seconds)
        submission.unsettled_until = until.isoformat() if total > 1 else None

    for number, body in enumerate(bodies.files(header, submission.is_compressed), 1):
        leave_alone(options.limit("timeout_seconds") + settle)
        submission.save()
        try:
            if number == 1:
                hub.replace(submission.report_id, body, submission.is_compressed)
            elif (other := hub.append(body)) and other != submission.report_id:
                submission.rival = {"id": other, "created_by": header["created-by"]}
                check_no_other_report(submission, header)
        except HubError as error:
            submission.unsettled_until = None
            if isinstance(error, LostAnswerError):
                leave_alone(settle)
            elif number == 1:
                # The hub has taken nothing, so a refused name can still be changed.
                submission.is_begun, submission.created_by = before
            which = f"Part {number} of {total}: " if total > 1 else ""
            raise HubError(f"{which}{error}") from None
        submission.unsettled_until = None

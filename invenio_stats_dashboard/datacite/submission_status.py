"""Each month's outcome, for the status. It makes no report and no request to the hub."""

from datetime import date, timedelta

from ..counter.months import month_end
from ..errors import ConfigurationError
from ..runtime.locks import holder
from ..utils import Json, as_day, as_moment, now, today
from . import options, submissions

_OVERDUE_AFTER = timedelta(days=7)
#: Without a token nothing is tried again, so a failure would be reported for ever.
_REMEMBERED = timedelta(days=3)
_SHOWN = (
    "month",
    "state",
    "message",
    "report_id",
    "datasets",
    "parts",
    "sent_at",
    "times_sent",
    "checked_at",
)


def overview() -> tuple[Json, dict[str, str]]:
    """Give the description, and the errors by name."""
    found: Json = {"enabled": options.has_token(), "hub": None, "months": []}
    try:
        if options.has_token():
            options.check_all()
        found["hub"] = options.hub_url()
        # Asked before and after, since a submission may begin or end in between.
        is_running = bool(holder(submissions.LOCK))
        read = submissions.due_or_tried if found["enabled"] else submissions.read_all
        by_month = read()
        is_running = is_running or bool(holder(submissions.LOCK))
    except ConfigurationError as error:
        return found, {"datacite": str(error)} if found["enabled"] else {}
    last_round, errors = submissions.rounds().get("last"), {}
    for month, submission in sorted(by_month.items(), reverse=True):
        if submission.state == "sending" and not is_running:
            submission.state = "failed"
            submission.message = (
                "The sending was cut short; the hub may have only a part."
            )
        elif submission.state == "due" and _is_overdue(month, last_round):
            submission.state = "overdue"
            submission.message = (
                "Nothing has tried to send it. Check that the Celery worker and beat are "
                "running with the token, or run: invenio community-stats counter submit"
            )
        checked = submission.checked_at
        is_recent = checked and now() - as_moment(checked) < _REMEMBERED
        matters = found["enabled"] or is_recent
        if submission.state in ("failed", "overdue") and matters:
            errors[f"datacite:{submission.month}"] = str(submission.message)
        found["months"].append({key: getattr(submission, key) for key in _SHOWN})
    return found, errors


def _is_overdue(month: date, last_round: str | None) -> bool:
    """Tell whether the rounds, having once begun, have stopped."""
    end = month_end(month)
    return bool(last_round and as_day(last_round) <= end < today() - _OVERDUE_AFTER)

"""Decides whether a month is sent, sends it, and records the outcome."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

from flask import current_app
from invenio_db import db

from ..catalog.series import GLOBAL
from ..counter.deleted_events import find_deleted_events
from ..counter.rd1 import bare_dataset
from ..counter.report import Report
from ..errors import InterruptedRunError, StatsError
from ..utils import Json
from ..utils.dates import as_moment, in_utc, now
from . import hub, options, upload
from .checks import check_header
from .created_by import created_by
from .month_digest import MonthDigest, digest_month
from .request_body import RequestBodies, spooled
from .sent_figures import SentFigures
from .submissions import Submission
from .unlisted_figures import possibly_sent

_NOT_COUNTED = "Its usage is not wholly aggregated yet."
#: The states that need nothing more until the month changes.
_SETTLED = ("sent", "empty")


@dataclass
class Submitter:
    """Unless it is a dry run, the caller holds ``submissions.LOCK``."""

    make_report: Callable[[date], AbstractContextManager[Report]]
    dry_run: bool = False
    #: Make and compare each report, even where the usage looks unchanged.
    thorough: bool = False
    #: Send it even if it is unchanged, or a safeguard objects.
    force: bool = False

    def submit(self, submission: Submission) -> Json:
        """Give the ``month``, its ``outcome`` and a ``message``; a failure is one too."""
        try:
            outcome, message = self._attempt(submission)
        except InterruptedRunError:
            raise
        except Exception as error:
            outcome, message = "failed", self._explained(submission, error)
            self._record(submission, outcome, message)
        return {"month": submission.month, "outcome": outcome, "message": message}

    def _attempt(self, submission: Submission) -> tuple[str, str]:
        month = options.parse_month(submission.month)
        usage = digest_month(month)
        if not usage.is_counted:
            return self._wait(submission, _NOT_COUNTED)
        if not self.force and (objection := self._objection(submission, usage)):
            return objection
        if not (self.force or self.thorough) and _looks_unchanged(submission, usage):
            return _unchanged(submission)
        with self.make_report(month) as report:
            if not report.is_complete:
                return self._wait(submission, _NOT_COUNTED)
            header = report.header | {
                "created-by": created_by(submission, report.platform)
            }
            check_header(header, month)
            with SentFigures(submission) as figures:
                if submission.is_unlisted:
                    figures.add(possibly_sent(submission))
                bare = partial(bare_dataset, report)
                with spooled(figures.with_zeros(report.items(), bare)) as bodies:
                    if digest_month(month) == usage:
                        return self._offer(submission, usage, header, bodies, figures)
            return self._wait(submission, "Its usage changed while it was counted.")

    def _objection(
        self, submission: Submission, usage: MonthDigest
    ) -> tuple[str, str] | None:
        if usage.events < submission.events:
            message = (
                f"{submission.events - usage.events:,} of its {submission.events:,} events have "
                "been deleted since it was sent, so DataCite keeps the report that it has."
            )
            if not submission.digest:
                raise StatsError(
                    f"{message} That may be incomplete; --force replaces it."
                )
            return self._record(submission, "kept", message)
        if usage.synthetic:
            raise StatsError(
                f"It holds {usage.synthetic:,} synthetic events, and only DataCite's "
                "staff can delete a report. --force sends it nevertheless."
            )
        month = options.parse_month(submission.month)
        if not submission.digest and (
            kinds := find_deleted_events(GLOBAL, [month]).get(month)
        ):
            raise StatsError(
                f"Its {' and '.join(kinds)} events have been deleted, in whole or in "
                "part, so its figures would be too low. --force sends it nevertheless."
            )
        return None

    def _offer(
        self,
        submission: Submission,
        usage: MonthDigest,
        header: Json,
        bodies: RequestBodies,
        figures: SentFigures,
    ) -> tuple[str, str]:
        submission.signature, digest = usage.signature, bodies.digest(header)
        if not bodies.datasets:
            return self._leave_empty(submission, header, digest)
        if digest == submission.digest and not self.force:
            if not self.dry_run:
                figures.save()
                submission.created_by = header["created-by"]
            self._record(submission, "sent", _warnings(header))
            return _unchanged(submission)
        if upload.is_unsettled(submission):
            return self._wait(
                submission,
                "A part whose answer is missing may still reach the hub, so it is not "
                f"sent again before {in_utc(str(submission.unsettled_until))}.",
            )
        if not self.force:
            upload.check_no_other_report(submission, header)
        summary = _summary(submission, header, bodies, figures.zeros)
        if self.dry_run:
            return "would-send", summary
        figures.save()
        upload.send_parts(submission, header, bodies)
        submission.digest, submission.events = digest, usage.events
        submission.datasets, submission.parts = bodies.datasets, len(bodies.parts)
        submission.sent_at, submission.times_sent = (
            now().isoformat(),
            submission.times_sent + 1,
        )
        self._record(submission, "sent", _warnings(header))
        return "sent", summary

    def _leave_empty(
        self, submission: Submission, header: Json, digest: str
    ) -> tuple[str, str]:
        """The hub refuses a report with no datasets, and it would change no figure."""
        if self.force:
            # Later rounds do not object again to the events that are missing.
            submission.digest = digest
        if submission.datasets:
            return self._record(
                submission,
                "kept",
                "Nothing is left to report, and the figures that were sent are not "
                "known, so DataCite keeps them.",
            )
        return self._record(submission, "empty", _warnings(header))

    def _wait(self, submission: Submission, reason: str) -> tuple[str, str]:
        if submission.state in ("failed", "sending"):
            # The failure stands until the month is sent.
            return (
                "failed",
                f"{submission.message or 'The sending was cut short.'} {reason}",
            )
        return self._record(submission, "waiting", reason)

    def _record(
        self, submission: Submission, state: str, message: str | None
    ) -> tuple[str, str]:
        if not self.dry_run:
            submission.state, submission.message = state, message
            submission.checked_at = now().isoformat()
            submission.save()
        return state, message or ""

    def _explained(self, submission: Submission, error: Exception) -> str:
        db.session.rollback()
        is_ours = isinstance(error, StatsError)
        message = str(error) if is_ours else f"{type(error).__name__}: {error}"
        safe = message if self.dry_run else hub.without_token(message)
        current_app.logger.error(
            "The report of %s for DataCite failed. %s",
            submission.month,
            safe,
            exc_info=not is_ours and safe == message,
        )
        return safe


def _looks_unchanged(submission: Submission, usage: MonthDigest) -> bool:
    """Edits of records, such as a new DOI, show only when the report is made again."""
    if submission.state not in _SETTLED or submission.signature != usage.signature:
        return False
    if submission.state == "sent" and submission.is_unlisted:
        return False
    age = now() - as_moment(str(submission.checked_at))
    return age < timedelta(days=options.limit("recheck_days"))


def _unchanged(submission: Submission) -> tuple[str, str]:
    if submission.state == "sent" and submission.sent_at:
        return (
            "unchanged",
            f"DataCite has had this report since {in_utc(submission.sent_at)}.",
        )
    return "empty", submission.message or ""


def _summary(
    submission: Submission, header: Json, bodies: RequestBodies, zeros: int
) -> str:
    form = "compressed" if upload.is_compressed(submission, bodies) else "plain"
    replacing = ", in place of the earlier report" if submission.sent_at else ""
    sentences = (
        f"{bodies.datasets:,} dataset(s), {bodies.size:,} bytes, "
        f"in {len(bodies.parts)} {form} request(s){replacing}.",
        f"Created by {header['created-by']!r}.",
        f"{zeros:,} figure(s) that no longer count are set to 0." if zeros else None,
        _warnings(header),
    )
    return " ".join(filter(None, sentences))


def _warnings(header: Json) -> str | None:
    """Say what the report itself tells DataCite about its gaps."""
    texts = (str(e.get("data") or e["message"]) for e in header.get("exceptions", ()))
    return " ".join(f"{text.rstrip('.')}." for text in texts) or None

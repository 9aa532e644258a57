"""Decides whether a month is sent, sends it, and records the outcome."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

from flask import current_app
from invenio_db import db

from ..catalog.series import GLOBAL
from ..counter.months import month_end
from ..counter.rd1 import bare_dataset
from ..counter.report import Report
from ..errors import InterruptedRunError, StatsError
from ..events.completeness import deleted_kinds
from ..utils import Json, as_moment, in_utc, now
from . import hub, options, upload
from .checks import check_header
from .month_digest import MonthDigest, digest_month
from .request_body import RequestBodies, spooled
from .sent_figures import SentFigures
from .submissions import Submission
from .unlisted_figures import possibly_sent

_NOT_COUNTED = "Some of its usage has not been aggregated yet."
#: The states that need nothing more until the month changes.
_SETTLED = ("sent", "empty")


class Result(NamedTuple):
    #: A submission's state, or ``unchanged`` or ``would-send``.
    outcome: str
    message: str


@dataclass
class Submitter:
    """One attempt at a month. Outside a dry run, the caller holds ``submissions.LOCK``."""

    submission: Submission
    make_report: Callable[[date], AbstractContextManager[Report]]
    dry_run: bool = False
    #: Make and compare the report, even where the usage looks unchanged.
    thorough: bool = False
    #: Send it even if it is unchanged, or a safeguard objects.
    force: bool = False

    def submit(self) -> Result:
        """A failure is given as a result too."""
        try:
            return self._attempt(options.parse_month(self.submission.month))
        except InterruptedRunError:
            raise
        except Exception as error:
            return self._record("failed", self._explained(error))

    def _attempt(self, month: date) -> Result:
        submission, usage = self.submission, digest_month(month)
        if not usage.is_counted:
            return self._wait(_NOT_COUNTED)
        if not self.force and (objection := self._objection(month, usage)):
            return objection
        if not (self.force or self.thorough) and _looks_unchanged(submission, usage):
            return _unchanged(submission)
        with self.make_report(month) as report:
            if not report.is_complete:
                return self._wait(_NOT_COUNTED)
            created_by = submission.name_at_hub(report.platform)
            header = report.header | {"created-by": created_by}
            check_header(header, month)
            with SentFigures(submission) as figures:
                if submission.is_unlisted:
                    figures.add(possibly_sent(submission))
                bare = partial(bare_dataset, report)
                with spooled(figures.with_zeros(report.items(), bare)) as bodies:
                    if digest_month(month) == usage:
                        return self._send(usage, header, bodies, figures)
            return self._wait("Its usage changed while it was counted.")

    def _objection(self, month: date, usage: MonthDigest) -> Result | None:
        sent_events, is_whole_at_hub = self.submission.events, self.submission.digest
        if usage.events < sent_events:
            message = (
                f"{sent_events - usage.events:,} of its {sent_events:,} events have "
                "been deleted since it was sent, so DataCite keeps the report that it has."
            )
            if is_whole_at_hub:
                return self._record("kept", message)
            raise StatsError(f"{message} That may be incomplete; --force replaces it.")
        if usage.synthetic:
            raise StatsError(
                f"It holds {usage.synthetic:,} synthetic events, and only DataCite's "
                "staff can delete a report. --force sends it nevertheless."
            )
        end = month_end(month)
        if not is_whole_at_hub and (deleted := deleted_kinds(GLOBAL, month, end)):
            raise StatsError(
                f"Its {' and '.join(deleted[month])} events have been deleted, in whole or "
                "in part, so its figures would be too low. --force sends it nevertheless."
            )
        return None

    def _send(
        self,
        usage: MonthDigest,
        header: Json,
        bodies: RequestBodies,
        figures: SentFigures,
    ) -> Result:
        submission = self.submission
        submission.signature, digest = usage.signature, bodies.digest(header)
        if not bodies.datasets:
            return self._leave_empty(header, digest)
        if digest == submission.digest and not self.force:
            if not self.dry_run:
                figures.save()
                submission.created_by = header["created-by"]
            self._record("sent", _warnings(header))
            return _unchanged(submission)
        if submission.is_unsettled:
            return self._wait(
                "A part whose answer is missing may still reach the hub, so it is not "
                f"sent again before {in_utc(str(submission.unsettled_until))}."
            )
        if not self.force:
            upload.check_no_other_report(submission, header)
        summary = _summary(submission, header, bodies, figures.zeros)
        if self.dry_run:
            return Result("would-send", summary)
        figures.save()
        upload.send_parts(submission, header, bodies)
        submission.digest, submission.events = digest, usage.events
        submission.datasets, submission.parts = bodies.datasets, len(bodies.parts)
        submission.sent_at = now().isoformat()
        submission.times_sent += 1
        self._record("sent", _warnings(header))
        return Result("sent", summary)

    def _leave_empty(self, header: Json, digest: str) -> Result:
        """The hub refuses a report with no datasets, and it would change no figure."""
        if self.force:
            # Later rounds do not object again to the events that are missing.
            self.submission.digest = digest
        if self.submission.datasets:
            return self._record(
                "kept",
                "Nothing is left to report, and the figures that were sent are not "
                "known, so DataCite keeps them.",
            )
        return self._record("empty", _warnings(header))

    def _wait(self, reason: str) -> Result:
        if self.submission.state in ("failed", "sending"):
            # The failure stands until the month is sent.
            failure = self.submission.message or "The sending was cut short."
            return Result("failed", f"{failure} {reason}")
        return self._record("waiting", reason)

    def _record(self, state: str, message: str | None) -> Result:
        if not self.dry_run:
            self.submission.state, self.submission.message = state, message
            self.submission.checked_at = now().isoformat()
            self.submission.save()
        return Result(state, message or "")

    def _explained(self, error: Exception) -> str:
        db.session.rollback()
        is_ours = isinstance(error, StatsError)
        message = str(error) if is_ours else f"{type(error).__name__}: {error}"
        safe = message if self.dry_run else hub.without_token(message)
        current_app.logger.error(
            "The report of %s for DataCite failed. %s",
            self.submission.month,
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


def _unchanged(submission: Submission) -> Result:
    if submission.state == "sent" and submission.sent_at:
        since = in_utc(submission.sent_at)
        return Result("unchanged", f"DataCite has had this report since {since}.")
    return Result("empty", submission.message or "")


def _summary(
    submission: Submission, header: Json, bodies: RequestBodies, zeros: int
) -> str:
    form = "compressed" if submission.is_compressed or bodies.is_large else "plain"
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

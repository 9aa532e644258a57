"""Decides whether a month is sent, sends it, and records the outcome."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

from flask import current_app
from invenio_db import db

from ..catalog.series import GLOBAL
from ..counter.deleted_events import lost_events
from ..counter.rd1 import bare_dataset
from ..counter.report import Report
from ..errors import InterruptedRunError, StatsError
from ..utils import Json
from ..utils.dates import as_moment, in_utc, now
from . import delivery, hub, options
from .checks import check_header
from .created_by import created_by
from .month_digest import Usage, look_at
from .request_body import Parcel, packed
from .sent_figures import SentFigures
from .submissions import Entry
from .unlisted_figures import possibly_sent

_NOT_COUNTED = "Its usage is not wholly aggregated yet."
#: The states that need nothing more until the month changes.
_SETTLED = ("sent", "empty")


@dataclass
class Submitter:
    """Unless it is a dry run, the caller holds ``ledger.LOCK``."""

    make_report: Callable[[date], AbstractContextManager[Report]]
    dry_run: bool = False
    #: Make and compare each report, even where the usage looks unchanged.
    thorough: bool = False
    #: Send it even if it is unchanged, or a safeguard objects.
    force: bool = False

    def submit(self, entry: Entry) -> Json:
        """Give the ``month``, its ``outcome`` and a ``message``; a failure is one too."""
        try:
            outcome, message = self._attempt(entry)
        except InterruptedRunError:
            raise
        except Exception as error:
            outcome, message = "failed", self._explained(entry, error)
            self._record(entry, outcome, message)
        return {"month": entry.month, "outcome": outcome, "message": message}

    def _attempt(self, entry: Entry) -> tuple[str, str]:
        month = options.parse_month(entry.month)
        usage = look_at(month)
        if not usage.is_counted:
            return self._wait(entry, _NOT_COUNTED)
        if not self.force and (objection := self._objection(entry, usage)):
            return objection
        if not (self.force or self.thorough) and _looks_unchanged(entry, usage):
            return _unchanged(entry)
        with self.make_report(month) as report:
            if not report.is_complete:
                return self._wait(entry, _NOT_COUNTED)
            header = report.header | {"created-by": created_by(entry, report.platform)}
            check_header(header, month)
            with SentFigures(entry) as figures:
                if entry.is_unlisted:
                    figures.add(possibly_sent(entry))
                bare = partial(bare_dataset, report)
                with packed(figures.with_zeros(report.items(), bare)) as parcel:
                    if look_at(month) == usage:
                        return self._offer(entry, usage, header, parcel, figures)
            return self._wait(entry, "Its usage changed while it was counted.")

    def _objection(self, entry: Entry, usage: Usage) -> tuple[str, str] | None:
        if usage.events < entry.events:
            message = (
                f"{entry.events - usage.events:,} of its {entry.events:,} events have "
                "been deleted since it was sent, so DataCite keeps the report that it has."
            )
            if not entry.digest:
                raise StatsError(
                    f"{message} That may be incomplete; --force replaces it."
                )
            return self._record(entry, "kept", message)
        if usage.synthetic:
            raise StatsError(
                f"It holds {usage.synthetic:,} synthetic events, and only DataCite's "
                "staff can delete a report. --force sends it nevertheless."
            )
        month = options.parse_month(entry.month)
        if not entry.digest and (kinds := lost_events(GLOBAL, [month]).get(month)):
            raise StatsError(
                f"Its {' and '.join(kinds)} events have been deleted, in whole or in "
                "part, so its figures would be too low. --force sends it nevertheless."
            )
        return None

    def _offer(
        self,
        entry: Entry,
        usage: Usage,
        header: Json,
        parcel: Parcel,
        figures: SentFigures,
    ) -> tuple[str, str]:
        entry.signature, digest = usage.signature, parcel.digest(header)
        if not parcel.datasets:
            return self._leave_empty(entry, header, digest)
        if digest == entry.digest and not self.force:
            if not self.dry_run:
                figures.save()
                entry.created_by = header["created-by"]
            self._record(entry, "sent", _warnings(header))
            return _unchanged(entry)
        if delivery.is_unsettled(entry):
            return self._wait(
                entry,
                "A part whose answer is missing may still reach the hub, so it is not "
                f"sent again before {in_utc(str(entry.unsettled_until))}.",
            )
        if not self.force:
            delivery.check_no_rival(entry, header)
        summary = _summary(entry, header, parcel, figures.zeros)
        if self.dry_run:
            return "would-send", summary
        figures.save()
        delivery.deliver(entry, header, parcel)
        entry.digest, entry.events = digest, usage.events
        entry.datasets, entry.parts = parcel.datasets, len(parcel.parts)
        entry.sent_at, entry.times_sent = now().isoformat(), entry.times_sent + 1
        self._record(entry, "sent", _warnings(header))
        return "sent", summary

    def _leave_empty(self, entry: Entry, header: Json, digest: str) -> tuple[str, str]:
        """The hub refuses a report with no datasets, and it would change no figure."""
        if self.force:
            # Later rounds do not object again to the events that are missing.
            entry.digest = digest
        if entry.datasets:
            return self._record(
                entry,
                "kept",
                "Nothing is left to report, and the figures that were sent are not "
                "known, so DataCite keeps them.",
            )
        return self._record(entry, "empty", _warnings(header))

    def _wait(self, entry: Entry, reason: str) -> tuple[str, str]:
        if entry.state in ("failed", "sending"):
            # The failure stands until the month is sent.
            return "failed", f"{entry.message or 'The sending was cut short.'} {reason}"
        return self._record(entry, "waiting", reason)

    def _record(self, entry: Entry, state: str, message: str | None) -> tuple[str, str]:
        if not self.dry_run:
            entry.state, entry.message = state, message
            entry.checked_at = now().isoformat()
            entry.save()
        return state, message or ""

    def _explained(self, entry: Entry, error: Exception) -> str:
        db.session.rollback()
        is_ours = isinstance(error, StatsError)
        message = str(error) if is_ours else f"{type(error).__name__}: {error}"
        safe = message if self.dry_run else hub.without_token(message)
        current_app.logger.error(
            "The report of %s for DataCite failed. %s",
            entry.month,
            safe,
            exc_info=not is_ours and safe == message,
        )
        return safe


def _looks_unchanged(entry: Entry, usage: Usage) -> bool:
    """Edits of records, such as a new DOI, show only when the report is made again."""
    if entry.state not in _SETTLED or entry.signature != usage.signature:
        return False
    if entry.state == "sent" and entry.is_unlisted:
        return False
    age = now() - as_moment(str(entry.checked_at))
    return age < timedelta(days=options.limit("recheck_days"))


def _unchanged(entry: Entry) -> tuple[str, str]:
    if entry.state == "sent" and entry.sent_at:
        return (
            "unchanged",
            f"DataCite has had this report since {in_utc(entry.sent_at)}.",
        )
    return "empty", entry.message or ""


def _summary(entry: Entry, header: Json, parcel: Parcel, zeros: int) -> str:
    form = "compressed" if delivery.is_compressed(entry, parcel) else "plain"
    replacing = ", in place of the earlier report" if entry.sent_at else ""
    sentences = (
        f"{parcel.datasets:,} dataset(s), {parcel.size:,} bytes, "
        f"in {len(parcel.parts)} {form} request(s){replacing}.",
        f"Created by {header['created-by']!r}.",
        f"{zeros:,} figure(s) that no longer count are set to 0." if zeros else None,
        _warnings(header),
    )
    return " ".join(filter(None, sentences))


def _warnings(header: Json) -> str | None:
    """Say what the report itself tells DataCite about its gaps."""
    texts = (str(e.get("data") or e["message"]) for e in header.get("exceptions", ()))
    return " ".join(f"{text.rstrip('.')}." for text in texts) or None

"""Hands a period's mail to InvenioRDM's mailer, at most once.

InvenioRDM's ``send_email`` task is not used: it sends again after any error, even one that
follows the server's acceptance.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from smtplib import SMTPDataError, SMTPRecipientsRefused
from typing import Any

from flask import current_app
from flask_mail import Message

from ..errors import StatsError
from ..utils import DAY, today
from . import store
from .schedule import Period, Subscription

#: Seconds to wait for each of the server's replies. Flask-Mail would wait for ever.
_TIMEOUT_SECONDS = 300
#: Until the server has given this reply, none of the mail's text is sent.
_GO_AHEAD = 354


class UnconfirmedError(StatsError):
    """The server may or may not have taken the mail."""


class _DataCommand:
    """Watches the one step of SMTP after which a mail may be on its way."""

    def __init__(self, smtp: Any) -> None:
        #: None while the server has the mail and has not answered.
        self.is_accepted: bool | None = False
        if smtp:
            smtp.sock.settimeout(_TIMEOUT_SECONDS)
            self._data, smtp.data = smtp.data, self._watched
            self._getreply, smtp.getreply = smtp.getreply, self._heard

    def _heard(self) -> tuple[int, bytes]:
        code, text = self._getreply()
        if code == _GO_AHEAD:
            self.is_accepted = None
        return code, text

    def _watched(self, content: bytes) -> tuple[int, bytes]:
        code, text = self._data(content)
        self.is_accepted = code == 250
        return code, text


def mark_done(stored: store.Stored, period: Period) -> None:
    """Raise ``ConflictError`` if the subscription was served, changed or ended since."""
    done = replace(stored.subscription, done_through=period.last, retry_on=None)
    store.save(stored, done)


@contextmanager
def _connected() -> Iterator[Any]:
    """Connect to the mail server. A goodbye that fails says nothing about the mail."""
    stack = ExitStack()
    connection = stack.enter_context(current_app.extensions["mail"].connect())
    try:
        yield connection
    finally:
        with suppress(OSError):
            stack.close()


def deliver(message: Message, stored: store.Stored, period: Period) -> None:
    """Mark the period first, and take that back only if the mail has certainly not gone."""
    with _connected() as connection:
        data_command = _DataCommand(connection.host)
        mark_done(stored, period)
        try:
            connection.send(message)
        except Exception as error:
            if data_command.is_accepted is None:
                raise UnconfirmedError(
                    "The mail server did not answer after it was given the summary. It "
                    "may have been delivered, and so is not sent again."
                ) from error
            if not data_command.is_accepted:
                _take_back(stored.subscription, period, error)
                raise


def _take_back(before: Subscription, period: Period, error: Exception) -> None:
    retry_on = today() + DAY if _is_permanent(error) else None

    def undone(present: Subscription | None) -> Subscription | None:
        if present is None or present.done_through != period.last:
            return None
        return replace(present, done_through=before.done_through, retry_on=retry_on)

    store.change(before.id, undone)


def _is_permanent(error: Exception) -> bool:
    """Tell a refusal of this address or this mail, which an hour is unlikely to change."""
    if isinstance(error, SMTPRecipientsRefused):
        return all(code >= 500 for code, _ in error.recipients.values())
    return isinstance(error, SMTPDataError) and error.smtp_code >= 500

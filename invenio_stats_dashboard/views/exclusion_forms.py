"""Reads the administration page's forms about exclusions, and has the service act on them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from celery import current_app as celery
from flask import current_app, g
from flask_wtf import FlaskForm
from invenio_i18n import gettext as _
from opensearchpy import OpenSearchException
from redis import RedisError

from ..config.statistics import CommunityStatsAggregationTask
from ..errors import InvalidInputError, StatsError
from ..events.exclusions import COUNTRY, NO_REFERRER, RECORD, REFERRER, VISITOR
from ..proxies import current_exclusion_service as service
from ..utils import Json, parse_day

#: The most characters of a value or a reason.
LONGEST = 500
_ARGUMENTS = {
    VISITOR: "visitor_ids",
    RECORD: "record_ids",
    REFERRER: "referrers",
    COUNTRY: "countries",
}


class FormError(Exception):
    """A translated message for the page, and the name of the input that it is about."""

    def __init__(self, message: str, about: str = "", status: int = 400) -> None:
        super().__init__(message)
        self.about, self.status = about, status


class RuleInput(NamedTuple):
    """A rule as it was typed."""

    field: str
    value: str
    start_date: str
    end_date: str

    @classmethod
    def read(cls, given: Mapping[str, str]) -> "RuleInput":
        return cls(*(given.get(name, "").strip() for name in cls._fields))

    def arguments(self) -> Json:
        """Give the service's arguments. Only the service can tell if the value is right."""
        if self.field not in _ARGUMENTS:
            raise FormError(_("Choose what to exclude."), "field")
        if not self.value:
            raise FormError(_("Enter the id or name of what to exclude."), "value")
        _check_length(self.value, "value")
        days = {name: self._day(name) for name in ("start_date", "end_date")}
        if all(days.values()) and days["start_date"] > days["end_date"]:
            raise FormError(_("The first day is after the last day."), "start_date")
        return {_ARGUMENTS[self.field]: [self.value], **days}

    def _day(self, name: str) -> Any:
        text = getattr(self, name)
        try:
            return parse_day(text) if text else None
        except InvalidInputError:
            message = _("“%(value)s” is not a day of the form YYYY-MM-DD.", value=text)
            raise FormError(message, name) from None

    def refusal(self) -> FormError:
        value = self.value
        messages = {
            VISITOR: _("“%(value)s” is not a visitor's id.", value=value),
            RECORD: _("There is no published record “%(value)s”.", value=value),
            REFERRER: _(
                "“%(value)s” is not the host name of another site. For the hits without "
                "a referring site, enter “%(none)s”.",
                value=value,
                none=NO_REFERRER,
            ),
            COUNTRY: _(
                "“%(value)s” is not a country's two-letter code or English name.",
                value=value,
            ),
        }
        return FormError(messages[self.field], "value")


def _check_length(text: str, name: str) -> None:
    if len(text) > LONGEST:
        raise FormError(_("Enter at most %(most)s characters.", most=LONGEST), name)


def _check_submission(reason: str) -> None:
    if not FlaskForm().validate():
        raise FormError(_("The form has expired. Please try again."))
    _check_length(reason, "reason")


@contextmanager
def _explained(refusal: FormError) -> Iterator[None]:
    """The service's own messages are in English, and name the command's options."""
    try:
        yield
    except InvalidInputError:
        raise refusal from None
    except StatsError as error:
        raise FormError(str(error), status=503) from None
    except (OpenSearchException, RedisError):
        current_app.logger.exception("The statistics' exclusions could not be reached.")
        message = _("The search engine or the cache is away. Please try again later.")
        raise FormError(message, status=503) from None


def rules() -> list[Json] | None:
    """List every rule, newest first. Gives None in an outage, which the status names."""
    try:
        return service.rules(g.identity)[::-1]
    except (OpenSearchException, StatsError):
        return None


def preview(given: RuleInput) -> Json:
    arguments = given.arguments()
    with _explained(given.refusal()):
        return dict(service.preview(g.identity, **arguments)[0])


def exclude(given: RuleInput, reason: str) -> None:
    _check_submission(reason)
    arguments = given.arguments()
    if not reason.strip():
        raise FormError(_("Give a reason, so that others can follow it."), "reason")
    with _explained(given.refusal()):
        service.exclude(g.identity, reason=reason.strip(), **arguments)


def undo(rule_id: str, reason: str) -> None:
    _check_submission(reason)
    with _explained(FormError(_("That exclusion is no longer in force."))):
        service.undo_rule(g.identity, rule_id, reason.strip())


def queue_run() -> bool:
    """Say whether the broker took the task. If not, the hourly run does its work."""
    try:
        celery.tasks[CommunityStatsAggregationTask["task"]].apply_async(retry=False)
    except Exception:
        current_app.logger.exception("The statistics' run could not be queued.")
        return False
    return True

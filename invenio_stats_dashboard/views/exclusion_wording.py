"""Exclusions in plain, translated words, for the administration page's templates."""

from collections.abc import Iterable

from invenio_accounts.proxies import current_datastore
from invenio_i18n import gettext as _

from ..events.exclusions import COUNTRY, NO_REFERRER, RECORD, REFERRER, VISITOR
from ..events.spikes import FIELDS
from ..runs.titles import country_name, moment
from ..utils import Json


def fields() -> dict[str, str]:
    return {
        VISITOR: _("A visitor"),
        RECORD: _("A record"),
        REFERRER: _("A referring site"),
        COUNTRY: _("A country"),
    }


def subject(rule: Json) -> str:
    value = rule["value"]
    if rule["field"] == COUNTRY:
        return _("All hits from this country: %(name)s", name=country_name(value))
    if (rule["field"], value) == (REFERRER, NO_REFERRER):
        return _("All hits without a referring site")
    return {
        VISITOR: _("All hits of the visitor %(id)s", id=value),
        RECORD: _("All hits on the record %(id)s", id=value),
        REFERRER: _("All hits referred by %(host)s", host=value),
    }[rule["field"]]


def days(rule: Json) -> str:
    first, last = rule["start_date"], rule["end_date"]
    if first and last:
        span = _("%(first)s to %(last)s", first=first, last=last)
        return first if first == last else span
    if first:
        return _("From %(first)s, with no end", first=first)
    return _("Until %(last)s", last=last) if last else _("All days, past and future")


def signed(by: str, at: str) -> str:
    """The page stores a user's id, and the command the name of a system account."""
    is_id = by.isascii() and by.isdigit() and len(by) < 10
    user = current_datastore.find_user(id=int(by)) if is_id else None
    return f"{(user.username or user.email) if user else by}, {moment(at)}"


def rule_for(spike: Json) -> Json:
    """Give the rule that takes a suspicious day's hits out."""
    own = {"field": FIELDS[spike["kind"]], "value": spike["id"]}
    return own | {"start_date": spike["date"], "end_date": spike["date"]}


def is_excluded(spike: Json, rules: Iterable[Json]) -> bool:
    """Such a day stays listed until a run has counted it again."""
    day = spike["date"]
    return any(
        (rule["field"], rule["value"]) == (FIELDS[spike["kind"]], spike["id"])
        and (rule["start_date"] or day) <= day <= (rule["end_date"] or day)
        for rule in rules
        if not rule["undone_at"]
    )

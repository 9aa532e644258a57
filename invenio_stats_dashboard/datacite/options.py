"""The settings for submissions, checked. No message here quotes the token."""

import re
from datetime import date
from urllib.parse import urlsplit

from flask import current_app

from ..counter.months import month_of
from ..errors import ConfigurationError, InvalidInputError, shown
from ..utils import as_day

CREATED_BY = "COMMUNITY_STATS_COUNTER_CREATED_BY"
_TOKEN = "COMMUNITY_STATS_DATACITE_TOKEN"
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


def has_token() -> bool:
    return bool(current_app.config[_TOKEN])


def token() -> str:
    if not has_token():
        raise ConfigurationError(f"Nothing is sent to DataCite until {_TOKEN} is set.")
    given = current_app.config[_TOKEN]
    text = given.strip() if isinstance(given, str) else ""
    # The HTTP libraries refuse other characters with an error that quotes the header.
    if not re.fullmatch(r"[A-Za-z0-9._~+/=-]+", text):
        raise ConfigurationError(
            f"{_TOKEN} must be the token alone, on one line and without 'Bearer'."
        )
    return text


def hub_url() -> str:
    """Give the hub's address, without ``/reports``."""
    url = str(current_app.config["COMMUNITY_STATS_DATACITE_URL"]).strip().rstrip("/")
    try:
        parts = urlsplit(url)
        is_private = parts.scheme == "https" or (
            parts.scheme == "http" and parts.hostname in _LOOPBACK
        )
        is_usable = is_private and parts.hostname and parts.port != 0
    except ValueError:
        is_usable = False
    if not is_usable or re.search(r"[@?#\s]", url):
        raise ConfigurationError(
            "COMMUNITY_STATS_DATACITE_URL must be an https:// address with no login "
            "and no query. Only this machine may be reached by http://."
        )
    return url.removesuffix("/reports")


def parse_month(value: date | str) -> date:
    """Read ``YYYY-MM``, or a date, as the month's first day."""
    if isinstance(value, date):
        return month_of(as_day(value))
    if not re.fullmatch(r"[1-9][0-9]{3}-(0[1-9]|1[0-2])", text := str(value).strip()):
        raise InvalidInputError(f"{shown(value)} is not a month of the form YYYY-MM.")
    return as_day(f"{text}-01")


def first_month() -> date | None:
    given = current_app.config["COMMUNITY_STATS_DATACITE_FIRST_MONTH"]
    try:
        return parse_month(given) if given else None
    except InvalidInputError as error:
        raise ConfigurationError(
            f"COMMUNITY_STATS_DATACITE_FIRST_MONTH: {error}"
        ) from None


def limit(name: str) -> float:
    given = current_app.config["COMMUNITY_STATS_DATACITE_LIMITS"][name]
    if not isinstance(given, int | float) or given <= 0:
        raise ConfigurationError(
            f"COMMUNITY_STATS_DATACITE_LIMITS[{name!r}] must be a number above zero."
        )
    return given


def check_all() -> None:
    """Raise ``ConfigurationError`` if anything that sending needs cannot be used."""
    token()
    hub_url()
    first_month()
    for name in current_app.config["COMMUNITY_STATS_DATACITE_LIMITS"]:
        limit(name)

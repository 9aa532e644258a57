"""The current application's settings, in the form that the code uses."""

import math
from collections.abc import Mapping
from datetime import date
from typing import Any, get_type_hints
from urllib.parse import urlsplit

from flask import Flask, current_app

from . import config
from .catalog.breakdowns import Breakdown
from .catalog.dimensions import FIXED, Dimension, dimension_of
from .catalog.documents import ImportedEvent, QueuedEvent
from .errors import ConfigurationError, DisabledError
from .utils import as_day, digest

#: Besides these, a breakdown cannot take the name of a dimension or of an event's field.
_PARAMETERS = """basis by community_id compare date format interval labels metrics page
    page_size pagesize parent_id period periodical q record_id repo_id search sort token
    zeros"""
_EVENT_FIELDS = get_type_hints(ImportedEvent) | get_type_hints(QueuedEvent)
_RESERVED = {*_PARAMETERS.split(), *FIXED, *_EVENT_FIELDS}

#: Raise this when the membership log gains a field: the next run then fills it in.
_LOG_FIELDS_VERSION = 2
#: Raise this when a rule changes what a stored event counts as, or a usage delta gains a field.
_RULES_VERSION = 4

#: How many levels of these are merged. Below, a site means exactly what it gives: a
#: layout, or the parameters of its own class.
_DEPTHS = {
    "STATS_DASHBOARD_LAYOUT": 1,
    "COMMUNITY_STATS_AGGREGATIONS": 2,
    "COMMUNITY_STATS_QUERIES": 2,
}

#: The breakdowns' setting as last seen, and its reading; every view and download asks.
_last_read: tuple[dict[str, Any], list[Breakdown]] = {}, []


def load_defaults(app: Flask) -> None:
    """Fill in what the site left unset, also inside the dicts that it set in part."""
    if "STATS_DASHBOARD_CATCHUP_INTERVAL" in app.config:
        app.config.setdefault(
            "COMMUNITY_STATS_CATCHUP_INTERVAL",
            app.config["STATS_DASHBOARD_CATCHUP_INTERVAL"],
        )
    for name in dir(config):
        if not name.startswith(("COMMUNITY_STATS_", "STATS_DASHBOARD_")):
            continue
        default = getattr(config, name)
        given = app.config.get(name, default)
        if isinstance(default, bool) and isinstance(given, str):
            # An INVENIO_* variable such as "false" arrives as text.
            given = given.strip().lower() not in ("", "0", "false", "no", "off")
        app.config[name] = _merged(default, given, _DEPTHS.get(name, math.inf))


def _merged(default: Any, given: Any, depth: float) -> Any:
    if not (depth and isinstance(default, Mapping) and isinstance(given, Mapping)):
        return given
    kept = {
        key: _merged(value, given.get(key, value), depth - 1)
        for key, value in default.items()
    }
    return kept | {key: value for key, value in given.items() if key not in default}


def require_enabled() -> None:
    if not current_app.config["COMMUNITY_STATS_ENABLED"]:
        raise DisabledError


def breakdowns(app: Flask | None = None) -> list[Breakdown]:
    """List the configured breakdowns, or raise ``ConfigurationError``."""
    global _last_read
    entries = (app or current_app).config["COMMUNITY_STATS_SUBCOUNT_CONFIGS"]
    known, found = _last_read
    if entries != known:
        found = _read_breakdowns(entries)
        copied = {key: entry and dict(entry) for key, entry in entries.items()}
        _last_read = copied, found
    return list(found)


def _read_breakdowns(entries: Mapping[str, Any]) -> list[Breakdown]:
    found: dict[str, Breakdown] = {}
    for key, entry in entries.items():
        if entry is None:
            continue
        try:
            breakdown = Breakdown.from_config(key, entry)
            field = breakdown.event_field
            if field in found or (breakdown.in_records and field in _RESERVED):
                raise ValueError(f"the name {field!r} is taken; choose another")
            if breakdown.name in _RESERVED:
                raise ValueError(
                    f"the name {breakdown.name!r} is taken; choose another"
                )
        except ValueError as error:
            raise ConfigurationError(
                f"COMMUNITY_STATS_SUBCOUNT_CONFIGS[{key!r}]: {error}."
            ) from None
        found[field] = breakdown
    return list(found.values())


def dimensions() -> dict[str, Dimension]:
    """Give the fixed dimensions, and one for each of the site's breakdowns, by name."""
    return FIXED | {
        breakdown.name: dimension_of(breakdown) for breakdown in breakdowns()
    }


def top_limit() -> int:
    return int(current_app.config["COMMUNITY_STATS_TOP_SUBCOUNT_LIMIT"])


def page_size() -> int:
    return min(int(current_app.config["COMMUNITY_STATS_PAGE_SIZE"]), 10_000)


def workers() -> int:
    return max(1, int(current_app.config["COMMUNITY_STATS_WORKERS"]))


def daily_from_year() -> int:
    return int(current_app.config["COMMUNITY_STATS_PUBLISHED_DAILY_FROM_YEAR"])


def earliest_event_day() -> date:
    return as_day(current_app.config["COMMUNITY_STATS_EARLIEST_EVENT_DATE"])


def explore_limit(name: str) -> int:
    return int(current_app.config["COMMUNITY_STATS_EXPLORE_LIMITS"][name])


def academic_year_start(app: Flask | None = None) -> str:
    """Give its month and day as ``MM-DD``, or raise ``ConfigurationError``."""
    given = (app or current_app).config["STATS_DASHBOARD_ACADEMIC_YEAR_START"]
    try:
        return f"{date.fromisoformat(f'2001-{given}'):%m-%d}"
    except ValueError:
        raise ConfigurationError(
            f"STATS_DASHBOARD_ACADEMIC_YEAR_START is {given!r}, and must be a month and "
            'a day, such as "09-01".'
        ) from None


def own_hosts() -> set[str]:
    """Give the host names under which this site answers."""
    urls = (current_app.config.get(name) for name in ("SITE_UI_URL", "SITE_API_URL"))
    return {host for url in urls if url and (host := urlsplit(url).hostname)}


def rules_fingerprint() -> str:
    """Sum up the rules whose change has past usage counted again, while it stays in view."""
    return digest([_RULES_VERSION, excess_limits(), leaves_hosting_out()])


def excess_limits(app: Flask | None = None) -> tuple[int, int] | None:
    """Give the most records that a browser may take in a clock hour, and in a day."""
    rule = (app or current_app).config["COMMUNITY_STATS_EXCESS"]
    if not (rule and rule["enabled"]):
        return None
    try:
        hour, day = int(rule["hour"]), int(rule["day"])
    except (TypeError, ValueError):
        hour = day = 0
    if min(hour, day) < 1:
        raise ConfigurationError(
            "COMMUNITY_STATS_EXCESS: 'hour' and 'day' must be numbers of 1 or more. "
            "To switch the rule off, set 'enabled' to False."
        )
    return hour, day


def leaves_hosting_out() -> bool:
    rule = current_app.config["COMMUNITY_STATS_HOSTING"]
    return bool(rule and rule["enabled"])


def counting_fingerprint() -> str:
    """Sum up the settings whose change outdates what is stored."""
    described = [
        (b.key, b.fields, b.display_fields, b.event_field, b.keeps_all, b.only)
        for b in breakdowns()
    ]
    limits = [top_limit(), daily_from_year(), earliest_event_day()]
    return digest([_LOG_FIELDS_VERSION, described, *limits])

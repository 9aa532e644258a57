"""A quick look at a month's usage, which spares making its report every day."""

from datetime import date
from typing import NamedTuple

from flask import current_app

from .. import __version__
from ..catalog.series import GLOBAL, series_of
from ..counter.months import month_end, month_of
from ..events import tool_hits, usage_log
from ..events.exclusions import standing_rules
from ..events.recounts import read_notes
from ..opensearch.client import count, fetch_all, refresh
from ..opensearch.dsl import on_days, where
from ..opensearch.state import read_progress
from ..search_indices.names import prefixed
from ..utils import as_moment, digest, now

_DELTAS = series_of("usage", "delta")
_SHAPING = ("COMMUNITY_STATS_COUNTER_", "SITE_UI_URL", "THEME_SITENAME")


class MonthDigest(NamedTuple):
    #: The stored events, whether or not they count, and the made-up ones among them.
    events: int
    synthetic: int
    #: Changes with the events, the exclusions, the figures and the settings.
    signature: str
    #: Whether the last run has seen every event and exclusion of the month.
    is_counted: bool


def digest_month(month: date) -> MonthDigest:
    logs = f"{usage_log.alias(*usage_log.KINDS)},{tool_hits.alias()}"
    refresh(logs)
    within = usage_log.between(month, month_end(month))
    events = count(logs, where(within))
    synthetic = count(logs, where(within, {"term": {"synthetic": True}}))
    settings = {
        name: str(value)
        for name, value in current_app.config.items()
        if name.startswith(_SHAPING)
    }
    shaped_by = [events, _figures(month), _exclusions(month), settings, __version__]
    return MonthDigest(events, synthetic, digest(shaped_by), _is_counted(month))


def _figures(month: date) -> list[str]:
    days = on_days(_DELTAS.date_field, month, month_end(month))
    query = where({"term": {"community_id": GLOBAL}}, days)
    found = fetch_all(prefixed(_DELTAS.alias), query, _source=["digest"])
    return sorted(hit["_source"]["digest"] for hit in found)


def _exclusions(month: date) -> list[str]:
    first, last = str(month), str(month_end(month))
    return sorted(
        rule["id"]
        for rule in standing_rules()
        if (rule["start_date"] or first) <= last and (rule["end_date"] or last) >= first
    )


def _is_counted(month: date) -> bool:
    updated = read_progress([_DELTAS])[_DELTAS].updated
    noted = read_notes([_DELTAS])[_DELTAS].days
    if not updated or any(month_of(day) == month for day in noted):
        return False
    within = usage_log.between(month, month_end(month))
    after = usage_log.stored("gt", as_moment(updated))
    so_far = usage_log.stored("lte", now())
    return not count(usage_log.alias(*usage_log.KINDS), where(within, after, so_far))

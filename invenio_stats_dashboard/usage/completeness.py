"""Holds the stored events, day by day, to our series and to InvenioRDM's own figures.

Runs find new events by their ``updated_timestamp``. That misses what a script or a
restore has written, and says nothing of events that are gone. Counting them does.
"""

from collections import Counter
from datetime import date, datetime, timedelta
from typing import NamedTuple

from flask import current_app

from ..counting.marks import MALFORMED
from ..counting.shapes import GLOBAL, Json, series_of
from ..days import as_day, as_moment, today
from ..search_indices import names, state
from ..search_indices.client import groups, on_days, prefixed, where
from ..settings import earliest_event_day
from . import dirty, log
from .host_figures import host_aggregators

_DELTAS = series_of("usage", "delta")
#: An event stamped so shortly before a run may have arrived after it.
_ON_ITS_WAY = timedelta(seconds=60)
_DRAFTS_JUDGED = "drafts-judged"

#: Matches the events that no run has read, since a run enriches or marks each.
_UNREAD = where(
    unless=[{"exists": {"field": "is_restricted"}}, {"term": {"marks": MALFORMED}}]
)


class Gap(NamedTuple):
    """A month of views or downloads with fewer stored events than were once counted."""

    month: str
    kind: str
    #: Both are sums over those of the month's days that fall short.
    stored: int
    counted: int
    #: Whether InvenioRDM's figures have the missing events, and whether our series do.
    is_in_the_hosts: bool
    is_in_ours: bool
    #: The site has listed the month in ``COMMUNITY_STATS_KNOWN_GAPS``.
    is_known: bool

    def __str__(self) -> str:
        witness = "InvenioRDM's own figures" if self.is_in_the_hosts else "The series"
        return (
            f"{witness} count {self.counted - self.stored:,} {self.kind}(s) in "
            f"{self.month} whose events are missing."
        )


def _by_day(index: str, query: Json, field: str, **inner: Json) -> dict[date, Json]:
    """The request has no clock in it, so OpenSearch's cache answers for past months."""
    by_day = {"field": field, "calendar_interval": "day", "format": "strict_date"}
    found = groups(index, query, {"date_histogram": by_day}, 10_000, **inner)
    return {as_day(bucket["key"]): bucket for bucket in found}


def _plausible(field: str = "timestamp") -> Json:
    return on_days(field, earliest_event_day(), date(9000, 1, 1))


def _in_series() -> dict[str, Counter[date]]:
    sums = {k: {"sum": {"field": f"totals.{k}.total_events"}} for k in log.KINDS}
    query = where({"term": {"community_id": GLOBAL}}, _plausible(_DELTAS.date_field))
    found = _by_day(prefixed(_DELTAS.alias), query, _DELTAS.date_field, **sums)
    return {
        kind: Counter({day: int(own[kind]["value"]) for day, own in found.items()})
        for kind in log.KINDS
    }


def uncounted_days() -> set[date]:
    """Give the days that count as done, and have events which the series lack."""
    progress = state.read_progress([_DELTAS])[_DELTAS]
    if not (progress.through and progress.updated):
        return set()
    in_series, through = _in_series(), as_day(progress.through)
    found = set()
    for kind in log.KINDS:
        for day, own in _events(
            kind, as_moment(progress.updated) - _ON_ITS_WAY
        ).items():
            is_short = own["counting"]["doc_count"] > in_series[kind][day]
            if day <= through and (is_short or own["unread"]["doc_count"]):
                found.add(day)
    return found


def _events(kind: str, stored_by: datetime) -> dict[date, Json]:
    return _by_day(
        log.alias(kind),
        where(_plausible(), unless=[log.stored("gt", stored_by)]),
        "timestamp",
        counting={"filter": where(unless=log.never_counted(kind))},
        unread={"filter": _UNREAD},
    )


def note_uncounted_days() -> None:
    """Have the run count the days that it would not find by itself."""
    dirty.note_days(uncounted_days())
    if not state.read_one(_DRAFTS_JUDGED):
        # The first release took every event from before its record for a draft's.
        drafts = where(_plausible(), {"term": {"is_draft": True}})
        dirty.note_days(log.events_by_day(drafts))
        state.save(_DRAFTS_JUDGED, {"on": today()})


def gaps() -> list[Gap]:
    """List the months that have lost events, oldest first."""
    # The figures are read before the events, whose number only grows.
    in_series, found = _in_series(), []
    for kind in log.KINDS:
        in_hosts, is_daily = _in_the_hosts(kind)
        days = _by_day(log.alias(kind), where(_plausible()), "timestamp")
        stored = Counter({day: own["doc_count"] for day, own in days.items()})
        counts = [stored, in_hosts, in_series[kind]]
        if not is_daily:
            counts = [_by_month(own) for own in counts]
        found += _gaps_of(kind, *counts)
    return sorted(found)


def _in_the_hosts(kind: str) -> tuple[Counter[date], bool]:
    """Give the number of events in InvenioRDM's figures, and whether those are daily."""
    event_type = names.EVENT_TYPES[kind]
    query = where(_plausible(), {"exists": {"field": "unique_id"}})
    events = {"sum": {"field": "count"}}
    found = _by_day(prefixed(f"stats-{event_type}"), query, "timestamp", events=events)
    return (
        Counter({day: int(own["events"]["value"]) for day, own in found.items()}),
        all(own.interval in ("hour", "day") for own in host_aggregators(event_type)),
    )


def _by_month(counts: Counter[date]) -> Counter[date]:
    months: Counter[date] = Counter()
    for day, count in counts.items():
        months[day.replace(day=1)] += count
    return months


def _gaps_of(
    kind: str, stored: Counter[date], hosts: Counter[date], ours: Counter[date]
) -> list[Gap]:
    short: dict[str, list[date]] = {}
    for day in (hosts | ours) - stored:
        short.setdefault(f"{day:%Y-%m}", []).append(day)
    given = current_app.config["COMMUNITY_STATS_KNOWN_GAPS"] or ()
    listed = given if isinstance(given, list | tuple | set) else str(given).split(",")
    known = {str(period).strip() for period in listed}
    return [
        Gap(
            month,
            kind,
            stored=sum(stored[day] for day in days),
            counted=sum(max(hosts[day], ours[day]) for day in days),
            is_in_the_hosts=any(hosts[day] > stored[day] for day in days),
            is_in_ours=any(ours[day] > stored[day] for day in days),
            is_known=bool({month, month[:4]} & known),
        )
        for month, days in short.items()
    ]

"""Holds the stored events, day by day, to our series and to InvenioRDM's own figures.

Runs find new events by their ``updated_timestamp``. That misses what a script or a
restore has written, and says nothing of events that are gone. Counting them does.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from functools import cache
from itertools import chain, pairwise
from typing import NamedTuple

from flask import current_app

from ..catalog.marks import DUPLICATE, MALFORMED, marked
from ..catalog.series import GLOBAL, USAGE_SERIES, Series, series_of
from ..opensearch import state
from ..opensearch.client import aggregate, buckets_by_day, counts_by_day
from ..opensearch.dsl import on_days, where
from ..search_indices import names
from ..search_indices.names import prefixed
from ..settings import earliest_event_day
from ..utils import Json, as_day, as_moment
from . import usage_log
from .invenio_figures import invenio_aggregators
from .recounts import Notes

_DELTAS = series_of("usage", "delta")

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


def _in_series(
    wanted: Sequence[Series], scope: str = GLOBAL, *filters: Json
) -> dict[Series, dict[str, Counter[date]]]:
    """Give each day's number of events, by kind, as each of these series has it."""
    sums = {k: {"sum": {"field": f"totals.{k}.total_events"}} for k in usage_log.KINDS}
    by_day = {"calendar_interval": "day", "format": "strict_date", "min_doc_count": 1}
    found = aggregate(
        ",".join(prefixed(series.alias) for series in wanted),
        where({"term": {"community_id": scope}}, *filters),
        **{
            s.key: {"date_histogram": {"field": s.date_field, **by_day}, "aggs": sums}
            for s in wanted
        },
    )
    return {s: _daily(s, found[s.key].get("buckets", [])) for s in wanted}


def _daily(series: Series, buckets: list[Json]) -> dict[str, Counter[date]]:
    days = [as_day(own["key_as_string"]) for own in buckets]
    counts, earliest = {}, earliest_event_day()
    for kind in usage_log.KINDS:
        totals = [int(own[kind]["value"]) for own in buckets]
        if not series.is_delta:
            totals = [after - before for before, after in pairwise([0, *totals])]
        pairs = zip(days, totals, strict=True)
        counts[kind] = Counter({d: n for d, n in pairs if d >= earliest})
    return counts


def uncounted_days(
    all_progress: Mapping[Series, state.Progress], notes: Mapping[Series, Notes]
) -> dict[Series, set[date]]:
    """Give the days that count as done, and have events which a series lacks."""
    in_series, events = _in_series(USAGE_SERIES), cache(_events)
    found: dict[Series, set[date]] = {series: set() for series in all_progress}
    for series, progress in all_progress.items():
        if not (progress.through and progress.updated) or notes[series].scopes:
            continue
        stored_by = as_moment(progress.updated) - state.OVERLAP
        kept = "" if series.is_delta else all_progress[_DELTAS].opening or ""
        for kind, counted in in_series[series].items():
            for day, own in events(kind, stored_by).items():
                surplus = own["counting"]["doc_count"] - counted[day]
                # Of an event that was stored twice, the copy that counted may be gone.
                lost_a_copy = surplus < 0 and own["copies"]["doc_count"]
                is_wrong = surplus > 0 or lost_a_copy or own["unread"]["doc_count"]
                if is_wrong and kept < day.isoformat() <= progress.through:
                    found[series].add(day)
    return found


def short_days() -> set[date]:
    """Give the days that have fewer events than their deltas count."""
    return {
        day
        for kind, counted in _in_series([_DELTAS])[_DELTAS].items()
        for day in counted - _stored(kind)
    }


def deleted_kinds(scope: str, first: date, last: date) -> dict[date, list[str]]:
    """Give by month the kinds of a scope's use of which the log holds less than was counted.

    ``gaps`` compares single days of the whole site. A report compares whole months, and only
    the kinds of event that its own scope had.
    """
    days = on_days(_DELTAS.date_field, first, last)
    counted = {s: _logged_here(s, days) for s in {GLOBAL, scope}}
    deleted = defaultdict(list)
    for kind in usage_log.KINDS:
        during = usage_log.between(first, last)
        stored = Counter(counts_by_day(usage_log.alias(kind), during))
        short = _by_month(counted[GLOBAL][kind]) - _by_month(stored)
        for month in short & _by_month(counted[scope][kind]):
            deleted[month].append(kind)
    return dict(sorted(deleted.items()))


def first_logged_day(scope: str = GLOBAL) -> date | None:
    """Give the first day on which the series have usage that this site has logged itself."""
    return min(chain(*_logged_here(scope).values()), default=None)


def _logged_here(scope: str, *filters: Json) -> dict[str, Counter[date]]:
    """Give each day's events by kind, as the deltas have them, less other systems' usage."""
    found = _in_series([_DELTAS], scope, *filters)[_DELTAS]
    for kind in found:
        counts = where(*usage_log.in_scope(scope), unless=usage_log.never_counted(kind))
        found[kind] -= _from_elsewhere(kind, counts)
    return found


def _from_elsewhere(kind: str, query: Json) -> Counter[date]:
    """Count the imported usage that InvenioRDM's daily figures never had."""
    query = where(query, unless=[{"term": {"is_invenio_total": True}}])
    return Counter(counts_by_day(usage_log.imported(kind), query))


def _stored(kind: str) -> Counter[date]:
    return Counter(usage_log.events_by_day(usage_log.plausibly_dated(), kind))


def _events(kind: str, stored_by: datetime) -> dict[date, Json]:
    return buckets_by_day(
        usage_log.indices(kind),
        where(usage_log.plausibly_dated(), unless=[usage_log.stored("gt", stored_by)]),
        counting={"filter": where(unless=usage_log.never_counted(kind))},
        unread={"filter": _UNREAD},
        copies={"filter": marked(DUPLICATE)},
    )


def gaps() -> list[Gap]:
    """List the months that have lost events, oldest first."""
    # The figures are read before the events, whose number only grows.
    in_series, found = _in_series([_DELTAS])[_DELTAS], []
    for kind in usage_log.KINDS:
        in_invenio = _in_invenio_figures(kind)
        # Other systems' usage must not make up for events that are gone.
        in_invenio += _from_elsewhere(kind, usage_log.plausibly_dated())
        counts = [_stored(kind), in_invenio, in_series[kind]]
        if not invenio_figures_are_daily(kind):
            counts = [_by_month(own) for own in counts]
        found += _gaps_of(kind, *counts)
    return sorted(found)


def invenio_figures_are_daily(kind: str) -> bool:
    aggregators = invenio_aggregators(names.EVENT_TYPES[kind])
    return all(own.interval in ("hour", "day") for own in aggregators)


def _in_invenio_figures(kind: str) -> Counter[date]:
    query = where(usage_log.plausibly_dated(), {"exists": {"field": "unique_id"}})
    events = {"sum": {"field": "count"}}
    found = buckets_by_day(prefixed(names.figures_alias(kind)), query, events=events)
    return Counter({day: int(own["events"]["value"]) for day, own in found.items()})


def _by_month(counts: Counter[date]) -> Counter[date]:
    months: Counter[date] = Counter()
    for day, count in counts.items():
        months[day.replace(day=1)] += count
    return months


def _gaps_of(
    kind: str, stored: Counter[date], theirs: Counter[date], ours: Counter[date]
) -> list[Gap]:
    short: dict[str, list[date]] = {}
    for day in (theirs | ours) - stored:
        short.setdefault(f"{day:%Y-%m}", []).append(day)
    given = current_app.config["COMMUNITY_STATS_KNOWN_GAPS"] or ()
    listed = given if isinstance(given, list | tuple | set) else str(given).split(",")
    known = {str(period).strip() for period in listed}
    return [
        Gap(
            month,
            kind,
            stored=sum(stored[day] for day in days),
            counted=sum(max(theirs[day], ours[day]) for day in days),
            is_in_the_hosts=any(theirs[day] > stored[day] for day in days),
            is_in_ours=any(ours[day] > stored[day] for day in days),
            is_known=bool({month, month[:4]} & known),
        )
        for month, days in short.items()
    ]

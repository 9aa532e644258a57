"""Keeps InvenioRDM's own figures whole when events have waited in the queue.

InvenioRDM's aggregators look no further back than their bookmark, and so would never
count an event of an earlier day.
"""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, datetime, time
from types import SimpleNamespace
from typing import Any

from invenio_stats.aggregations import StatAggregator
from invenio_stats.proxies import current_stats

from ..opensearch import state
from ..opensearch.client import refresh
from ..utils import today


def invenio_aggregators(event_type: str) -> Iterator[Any]:
    for entry in current_stats.aggregations.values():
        is_stock = isinstance(entry.cls, type) and issubclass(entry.cls, StatAggregator)
        if is_stock and entry.params.get("event") == event_type:
            yield entry.cls(name=entry.name, **entry.params)


class LateDays:
    """The past days of one event type that have gained events. Needs the indexer's lock.

    Unless they are ``is_durable``, the days are remembered by this process alone.
    """

    def __init__(self, event_type: str, is_durable: bool) -> None:
        self._event_type, self._id = event_type, f"late-days:{event_type}"
        self._is_durable = is_durable
        self._days: set[date] = set()

    def note(self, days: Iterable[date]) -> None:
        """Call this before the events are stored, so that a kill loses no day."""
        if new := {day for day in days if day < today()} - self._days:
            self._days |= new
            if self._is_durable:
                state.save(self._id, {"days": sorted(self._days | self._stored())})

    def _stored(self) -> set[date]:
        return set(map(date.fromisoformat, state.read_one(self._id).get("days", ())))

    def aggregate(self) -> None:
        """Have InvenioRDM count those days again; after a failure, the next indexer will."""
        stored: set[date] = set()
        try:
            stored = self._stored() if self._is_durable else stored
        finally:
            recount_invenio_figures(self._event_type, self._days | stored)
        if stored:
            state.save(self._id, {"days": []})


def recount_invenio_figures(
    event_type: str, days: Collection[date], with_current: bool = False
) -> None:
    """Run InvenioRDM's aggregators on those of these days that they are done with.

    ``with_current`` adds the days from their bookmark on, on which they would notice only
    newly stamped events.
    """
    for aggregator in invenio_aggregators(event_type) if days else ():
        if not (bookmark := aggregator.bookmark_api.get_bookmark()):
            continue
        missed = sorted(day for day in days if with_current or day < bookmark.date())
        if missed:
            refresh(aggregator.event_index)
        # Given its bookmark, it would skip whatever was stored before that.
        aggregator.bookmark_api = SimpleNamespace(get_bookmark=lambda: None)
        for day in missed:
            # InvenioRDM 13 wants naive times, and 14 aware ones.
            start = datetime.combine(day, time(), bookmark.tzinfo)
            aggregator.run(start, start, False)

"""Keeps the host's own figures whole when events have waited in the queue.

The host's aggregators look no further back than their bookmark, and so would never
count an event of an earlier day.
"""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from types import SimpleNamespace
from typing import Any

from flask import current_app
from invenio_stats.aggregations import StatAggregator
from invenio_stats.proxies import current_stats

from ..days import today
from ..search_indices import state
from ..search_indices.client import refresh


class LateDays:
    """The past days of one event type that have gained events. Needs the indexer's lock."""

    def __init__(self, event_type: str) -> None:
        self._event_type, self._id = event_type, f"late-days:{event_type}"
        self._days = set(
            map(date.fromisoformat, state.read_one(self._id).get("days", ()))
        )

    def note(self, days: Iterable[date]) -> None:
        """Call this before the events are stored, so that a kill loses no day."""
        if new := {day for day in days if day < today()} - self._days:
            self._days |= new
            state.save(self._id, {"days": sorted(self._days)})

    def aggregate(self) -> None:
        """Have the host count those days again; after a failure, the next indexer will."""
        if not self._days:
            return
        try:
            for aggregator in self._host_aggregators():
                self._recount(aggregator)
            self._days = set()
            state.save(self._id, {"days": []})
        except Exception:
            current_app.logger.exception("The host's figures lack some late events.")

    def _host_aggregators(self) -> Iterator[Any]:
        for entry in current_stats.aggregations.values():
            is_stock = isinstance(entry.cls, type) and issubclass(
                entry.cls, StatAggregator
            )
            if is_stock and entry.params.get("event") == self._event_type:
                yield entry.cls(name=entry.name, **entry.params)

    def _recount(self, aggregator: Any) -> None:
        bookmark = aggregator.bookmark_api.get_bookmark()
        missed = sorted(day for day in self._days if bookmark and day < bookmark.date())
        if missed:
            refresh(aggregator.event_index)
        # Given its bookmark, it would skip whatever was stored before that.
        aggregator.bookmark_api = SimpleNamespace(get_bookmark=lambda: None)
        for day in missed:
            # InvenioRDM 13 wants naive times, and 14 aware ones.
            start = datetime.combine(day, time(), bookmark.tzinfo)
            aggregator.run(start, start, False)

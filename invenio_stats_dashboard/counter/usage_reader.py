"""Reads the use of some months, a few works at a time.

InvenioRDM's events count as they do in explore queries, by the marks that runs have set.
The hits of tools have no marks, and get the same rules here.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from datetime import date

from ..catalog.marks import DOUBLE_CLICK
from ..catalog.series import GLOBAL
from ..counting.repeats import marks_of
from ..events import tool_hits, usage_log
from ..events.exclusions import RulesInForce
from ..events.reader import bare_hit, stand_ins
from ..opensearch.client import counts_by, hits
from ..opensearch.dsl import any_of, where
from ..opensearch.state import Progress
from ..queries.explore.usage_metrics import uncounted
from ..settings import earliest_event_day, page_size
from ..utils import Json, batches
from .item_counts import CountedEvent
from .months import month_end

_MOST_WORKS = 1000
#: A batch ends at this many pages of events; a work with more is read month by month.
_MOST_PAGES = 20

_DOC_VALUES = [
    {"field": "timestamp", "format": "strict_date_hour_minute_second"},
    "recid",
    "parent_recid",
    "visitor_id",
    "unique_session_id",
    "is_machine",
    "country",
    "access_status",
]


class WorksReader:
    """The use of one scope in consecutive months; with ``only``, of just those works."""

    def __init__(
        self,
        scope: str,
        progress: Progress,
        months: list[date],
        only: Collection[str] | None = None,
    ) -> None:
        self._scope, self._progress, self._months = scope, progress, months
        self._only = [] if only is None else [any_of("parent_recid", only)]
        self._exclusions = RulesInForce()
        self._most_events = _MOST_PAGES * page_size()

    def by_works(self) -> Iterator[tuple[list[str], Iterator[list[CountedEvent]]]]:
        """Yield some parents' ids, in order, with their events in lists of whole months."""
        sizes, most_works = self._sizes(), min(_MOST_WORKS, page_size())
        left = sorted(sizes)
        while left:
            some = left[:most_works]
            batch = next(batches(some, self._most_events, sizes.__getitem__))
            yield batch, self._read(batch, sum(sizes[parent] for parent in batch))
            del left[: len(batch)]

    def _query(self, kind: str, *filters: Json) -> Json:
        unless = [*uncounted(kind, self._progress), {"term": {"marks": DOUBLE_CLICK}}]
        return where(*filters, *usage_log.in_scope(self._scope), unless=unless)

    def _sizes(self) -> Counter[str]:
        filters = [_during(self._months), *self._only]
        sizes: Counter[str] = Counter()
        for kind in usage_log.KINDS:
            query = self._query(kind, *filters)
            sizes.update(counts_by(usage_log.alias(kind), query, "parent_recid"))
        query = where(*filters, *usage_log.in_scope(self._scope))
        sizes.update(counts_by(tool_hits.alias(), query, "parent_recid"))
        return sizes

    def _read(self, parents: list[str], size: int) -> Iterator[list[CountedEvent]]:
        is_large = size > self._most_events
        for months in [[m] for m in self._months] if is_large else [self._months]:
            filters = [_during(months), any_of("parent_recid", parents)]
            yield sorted([*self._invenio_events(filters), *self._tool_hits(filters)])

    def _invenio_events(self, filters: list[Json]) -> Iterator[CountedEvent]:
        for kind in usage_log.KINDS:
            body = {
                "query": self._query(kind, *filters),
                "stored_fields": "_none_",
                "docvalue_fields": _DOC_VALUES,
            }
            for n, hit in enumerate(hits(usage_log.alias(kind), body, page_size())):
                event = {name: values[0] for name, values in hit["fields"].items()}
                if not event["unique_session_id"]:
                    _, event["unique_session_id"] = stand_ins(f"{kind} {n}", event)
                yield _usage_event(kind, event, bool(event.get("is_machine")))

    def _tool_hits(self, filters: list[Json]) -> Iterator[CountedEvent]:
        """A click outside the scope can double one inside, so all of them are read."""
        found = hits(tool_hits.alias(), {"query": where(*filters)}, page_size())
        counted = sorted(
            (
                (bare_hit(stored["_id"], event), event)
                for stored in found
                if usage_log.invenio_counts((event := stored["_source"])["kind"], event)
                and not (event.get("is_draft") or self._exclusions.covers(event))
            ),
            key=lambda pair: pair[0],
        )
        all_marks = marks_of([hit for hit, _ in counted])
        for (_, event), marks in zip(counted, all_marks, strict=True):
            scopes = (GLOBAL, *event.get("community_ids", ()))
            if DOUBLE_CLICK not in marks and self._scope in scopes:
                yield _usage_event(event["kind"], event, is_machine=True)


def _during(months: list[date]) -> Json:
    return usage_log.between(
        max(months[0], earliest_event_day()), month_end(months[-1])
    )


def _usage_event(kind: str, event: Json, is_machine: bool) -> CountedEvent:
    return CountedEvent(
        event["timestamp"][:19],
        event["recid"],
        event["parent_recid"],
        event["unique_session_id"],
        kind == "download",
        is_machine,
        event.get("country") or "",
        event.get("access_status") or "",
    )

"""Which months can be reported, and what is known to be missing from them."""

from collections.abc import Iterator
from datetime import date

from ..aggregations.last_run import first_unindexed_day
from ..catalog.series import GLOBAL, series_of
from ..events import tool_hits, usage_log
from ..opensearch.state import read_progress
from ..queries.stored import first_day
from ..settings import earliest_event_day
from ..utils.dates import DAY, as_day, in_utc, midnight, today
from . import notices
from .deleted_events import find_deleted_events
from .months import label, last_month, month_end, month_of, months_between, span_label
from .notices import Notice
from .report_types import METHODS
from .request import Request

_USAGE = series_of("usage", "delta")
_DEPOSITS = series_of("records", "delta", "created")

DeletedEvents = dict[date, list[str]]


class Availability:
    """A month is complete once a run that began after its end has counted all of it."""

    def __init__(self, scope: str) -> None:
        self._scope = scope
        self.progress = read_progress([_USAGE])[_USAGE]
        self._tools_since = tool_hits.kept_since()
        days = [
            first_day(_USAGE, GLOBAL),
            self._tools_since and self._tools_since.date(),
        ]
        #: From this day on, the site is known to have logged its use.
        self._logged_from = min(filter(None, days), default=today())
        self._open_from = month_of(self._first_open_day(scope))

    def _first_open_day(self, scope: str) -> date:
        reach, updated = self.progress.reach(scope), self.progress.updated
        if not (reach and updated):
            return date.min
        unplaced = tool_hits.first_unplaced_day() or date.max
        queued = first_unindexed_day()
        return min(reach + DAY, as_day(updated), today(), unplaced, queued)

    def _complete(self, first: date, last: date) -> list[date]:
        months = months_between(max(first, earliest_event_day()), min(last, today()))
        return [month for month in months if month < self._open_from]

    def available_months(self) -> list[date]:
        """List the complete months since the site began to log its use."""
        return self._complete(self._logged_from, today())

    def ready_months(self, request: Request) -> list[date]:
        return self._complete(request.first, month_end(request.last))

    def is_complete(self, month: date) -> bool:
        return month < self._open_from

    def deleted_events(self, request: Request) -> DeletedEvents:
        """Give the kinds of deleted events that the request's metrics need, by month."""
        has_views = any(position < 2 for position, _ in request.metrics)
        lost = find_deleted_events(self._scope, self.ready_months(request))
        return {
            month: kinds
            for month, kinds in lost.items()
            if has_views or "download" in kinds
        }

    def logged_months(self, request: Request, deleted: DeletedEvents) -> list[date]:
        """List the ready months in which no event means no use."""
        first = month_of(self._logged_from)
        return [
            m for m in self.ready_months(request) if m >= first and m not in deleted
        ]

    def notices(self, request: Request, deleted: DeletedEvents) -> Iterator[Notice]:
        if not self.is_complete(request.last):
            months = [max(request.first, self._open_from), request.last]
            yield Notice(
                notices.NOT_READY,
                f"Not yet over, or not yet aggregated: {span_label(months)}.",
            )
        if request.first < (earliest := earliest_event_day()):
            yield Notice(
                notices.NO_LONGER_AVAILABLE, f"Use before {earliest} is not counted."
            )
        if ready := self.ready_months(request):
            yield from self._before_the_log(ready)
            yield from _deletions(deleted)
            if ready[-1] >= month_of(self._logged_from):
                yield from self._missing_tools(request, ready)

    def _before_the_log(self, ready: list[date]) -> Iterator[Notice]:
        """Whole months before the log are not available, and its first may be partial."""
        start = self._logged_from
        if ready[0] < month_of(start):
            yield Notice(
                notices.NO_LONGER_AVAILABLE,
                f"The site's log of use begins in {label(start)}.",
            )
        is_cut = month_of(start) in ready and start.day > 1
        if is_cut and (first_day(_DEPOSITS, self._scope) or date.max) < start:
            yield Notice(
                notices.PARTIAL,
                f"There were records before {start}, but the site has no log of their "
                "use until then.",
            )

    def _missing_tools(self, request: Request, ready: list[date]) -> Iterator[Notice]:
        since = self._tools_since
        has_machines = request.allows(
            "Access_Method", METHODS[request.report_type.release][1]
        )
        if has_machines and (since is None or midnight(ready[0]) < since):
            when = f"before {in_utc(since)}" if since else "on this site"
            yield Notice(
                notices.PARTIAL,
                "Machine access is incomplete: hits by curl, wget, python-requests and "
                f"similar tools were not kept {when}.",
            )


def _deletions(deleted: DeletedEvents) -> Iterator[Notice]:
    for kinds in sorted({tuple(kinds) for kinds in deleted.values()}):
        months = [label(m) for m, own in deleted.items() if tuple(own) == kinds]
        yield Notice(
            notices.NO_LONGER_AVAILABLE
            if kinds == usage_log.KINDS
            else notices.PARTIAL,
            f"{' and '.join(kinds).capitalize()} events of {', '.join(months)} have "
            "been deleted, and are missing from the figures.",
        )


def last_reported_month(request: Request) -> date:
    """The standard ends a period that reaches into the present with last month."""
    return max(request.first, min(request.last, last_month()))

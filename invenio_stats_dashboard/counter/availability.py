"""Which months can be reported, and what is known to be missing from them."""

from collections.abc import Iterator
from datetime import date

from ..aggregations.last_run import first_unindexed_day
from ..catalog.series import series_of
from ..events import tool_hits, usage_log
from ..events.completeness import deleted_kinds, first_logged_day
from ..opensearch.state import read_progress
from ..queries.stored import first_day
from ..settings import earliest_event_day
from ..utils import DAY, as_day, in_utc, midnight, optional_day, today
from .months import label, month_end, month_of, months_between, span_label
from .notices import Code, Notice
from .request import Request

_USAGE = series_of("usage", "delta")
_DEPOSITS = series_of("records", "delta", "created")
#: The kinds of event, ``view`` and ``download``, of which each month has lost some.
DeletedEvents = dict[date, list[str]]


class Availability:
    """A month is complete once a run that began after its end has counted all of it."""

    def __init__(self, scope: str) -> None:
        self._scope = scope
        self.progress = read_progress([_USAGE])[_USAGE]
        self._tools_since = tool_hits.kept_since()
        tools_day = optional_day(self._tools_since)
        known = filter(None, (first_logged_day(), tools_day))
        #: From this day on, the site is known to have logged its use.
        self._logged_from = min(known, default=today())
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
        if not (ready := self.ready_months(request)):
            return {}
        found = deleted_kinds(self._scope, ready[0], month_end(ready[-1]))
        return {
            m: kinds for m, kinds in found.items() if has_views or "download" in kinds
        }

    def no_usage(self, request: Request, deleted: DeletedEvents) -> Iterator[Notice]:
        """Name the months of an empty report in which no event means no use."""
        first, ready = month_of(self._logged_from), self.ready_months(request)
        if months := [m for m in ready if m >= first and m not in deleted]:
            yield Notice(Code.NO_USAGE, f"Nothing to report for {span_label(months)}.")

    def notices(self, request: Request, deleted: DeletedEvents) -> Iterator[Notice]:
        if not self.is_complete(request.last):
            months = span_label([max(request.first, self._open_from), request.last])
            data = f"These months are not over, or not aggregated yet: {months}."
            yield Notice(Code.NOT_READY, data)
        if request.first < (earliest := earliest_event_day()):
            yield Notice(
                Code.NO_LONGER_AVAILABLE, f"Use before {earliest} is not counted."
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
            data = f"The site's log of use begins in {label(start)}."
            yield Notice(Code.NO_LONGER_AVAILABLE, data)
        is_cut = month_of(start) in ready and start.day > 1
        if is_cut and (first_day(_DEPOSITS, self._scope) or date.max) < start:
            yield Notice(
                Code.PARTIAL,
                f"There were records before {start}, but the site has no log of their "
                "use until then.",
            )

    def _missing_tools(self, request: Request, ready: list[date]) -> Iterator[Notice]:
        since = self._tools_since
        has_machines = request.allows_method(is_machine=True)
        if has_machines and (since is None or midnight(ready[0]) < since):
            when = f"before {in_utc(since)}" if since else "on this site"
            yield Notice(
                Code.PARTIAL,
                "Machine access is incomplete: hits by curl, wget, python-requests and "
                f"similar tools were not kept {when}.",
            )


def _deletions(deleted: DeletedEvents) -> Iterator[Notice]:
    for kinds in sorted({tuple(kinds) for kinds in deleted.values()}):
        months = [label(m) for m, own in deleted.items() if tuple(own) == kinds]
        yield Notice(
            Code.NO_LONGER_AVAILABLE if kinds == usage_log.KINDS else Code.PARTIAL,
            f"{' and '.join(kinds).capitalize()} events of {', '.join(months)} have "
            "been deleted, and are missing from the figures.",
        )

"""Which months can be reported, and what is known to be missing from them."""

from collections.abc import Iterator
from datetime import date

from ...counting.shapes import GLOBAL, series_of
from ...days import DAY, as_day, midnight, today
from ...queries.stored import first_day
from ...search_indices.state import read_progress
from ...settings import earliest_event_day
from ...usage import tool_hits
from . import notices
from .kinds import METHODS
from .months import label, last_month, month_end, month_of, months_between, span_label
from .notices import Notice
from .request import Request

_USAGE = series_of("usage", "delta")
_DEPOSITS = series_of("records", "delta", "created")


class Coverage:
    """A month is complete once a run that began after its end has counted all of it."""

    def __init__(self, scope: str) -> None:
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
        return min(reach + DAY, as_day(updated), today(), unplaced)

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

    def notices(self, request: Request) -> Iterator[Notice]:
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
            yield from self._gaps(request, ready)

    def _gaps(self, request: Request, ready: list[date]) -> Iterator[Notice]:
        logged_from = month_of(self._logged_from)
        opened = month_of(first_day(_DEPOSITS, GLOBAL) or today())
        if any(opened <= month < logged_from for month in ready):
            yield Notice(
                notices.PARTIAL,
                f"The site had records before {label(logged_from)}, but has no log of "
                "their use until then.",
            )
        since = self._tools_since
        has_machines = request.allows("Access_Method", METHODS[request.kind.release][1])
        if has_machines and (since is None or midnight(ready[0]) < since):
            when = f"before {since:%Y-%m-%d %H:%M} UTC" if since else "on this site"
            yield Notice(
                notices.PARTIAL,
                "Machine access is incomplete: hits by curl, wget, python-requests and "
                f"similar tools were not kept {when}.",
            )


def last_reported_month(request: Request) -> date:
    """The standard ends a period that reaches into the present with last month."""
    return max(request.first, min(request.last, last_month()))

"""Counts a question's metrics for any span, and knows where each has no figure."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property

from ...catalog.metrics import RECORDS, Figures, Metric
from ...catalog.series import GLOBAL, series_of
from ...opensearch.client import earliest_day, where
from ...opensearch.state import read_progress
from ...records import membership_log
from ...records.backfill import is_complete
from ...settings import dimensions, earliest_event_day
from ...utils.dates import DAY, midnight, optional_day, today
from ..progress import progress_of
from .filters import Selection
from .periods import Grid, Span
from .record_metrics import count_records
from .schema import Question
from .usage_metrics import count_usage


class Counts:
    def __init__(self, question: Question, selection: Selection) -> None:
        self.question, self.selection = question, selection
        series = series_of("usage", "delta"), series_of("records", "delta", "added")
        self.usage, self._records = read_progress(series).values()
        known = dimensions()
        used = [*question.filters, *([question.by.name] if question.by else [])]
        self.dimensions = [known[name] for name in dict.fromkeys(used) if name in known]
        #: The metrics that have a meaning here, by their log.
        self.by_log: dict[str, list[Metric]] = {}
        #: The others, by a filter or grouping that does not apply to them.
        self.inapplicable: dict[str, list[str]] = {}
        for metric in question.metrics:
            if odd := [d.name for d in self.dimensions if not d.applies_to(metric.log)]:
                self.inapplicable.setdefault(odd[0], []).append(metric.name)
            else:
                self.by_log.setdefault(metric.log, []).append(metric)

    @cached_property
    def _records_reach(self) -> date | None:
        """The membership log is always up to date, once it has been filled."""
        is_filled = self._records.reach(self.selection.scope) or is_complete()
        return today() if is_filled else None

    @cached_property
    def _usage_reach(self) -> date | None:
        return self.usage.reach(self.selection.scope) if self.usage.updated else None

    def reach(self, log_name: str) -> date | None:
        """Give the last day for which a log's metrics are known."""
        return self._records_reach if log_name == RECORDS else self._usage_reach

    def is_counted(self, log_name: str, start: datetime) -> bool:
        reach = self.reach(log_name)
        return reach is not None and start.date() <= reach

    def first_day(self) -> date | None:
        """Give the first day on which the scope has anything for these metrics."""
        scope, days = self.selection.scope, []
        if self.by_log.keys() - {RECORDS}:
            days.append(optional_day(progress_of(scope)["usage"]["first_day"]))
        if RECORDS in self.by_log:
            field = f"start_day.{self.question.basis}"
            own = [] if scope == GLOBAL else [{"term": {"community_id": scope}}]
            days.append(earliest_day(membership_log.alias(), where(*own), field))
        return min(filter(None, days), default=None)

    def count(self, grid: Grid, only: Sequence[str] = ()) -> Figures:
        """Give the figures that are not zero; with ``only``, those of some values."""
        selection = replace(self.selection, only=only)
        figures: Figures = {}
        for name, metrics in self.by_log.items():
            reach = self.reach(name)
            if reach is None or not self.is_counted(name, grid.span.start):
                continue
            start, end = grid.span.start, min(grid.span.end, midnight(reach + DAY))
            if name == RECORDS:
                figures |= count_records(metrics, selection, Span(start, end), grid)
            else:
                counted = Span(max(start, midnight(earliest_event_day())), end)
                figures |= count_usage(metrics, selection, counted, grid, self.usage)
        return figures

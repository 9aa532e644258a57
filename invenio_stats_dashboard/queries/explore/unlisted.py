"""What a list leaves out: the hits and records that are in none of its rows."""

from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, replace
from itertools import islice

from ...catalog.breakdowns import FILE_TYPES
from ...catalog.dimensions import FIXED, Dimension
from ...catalog.metrics import RECORDS, Figures, Metric
from ...catalog.series import GLOBAL
from ...events import usage_log
from ...opensearch.dsl import any_of, either, where
from ...records import membership_log
from ...runtime.cache import cached
from ...settings import explore_limit
from ...utils import Json, batches
from .. import public_values
from .counts import Counts
from .filters import Selection
from .grouping import values_of
from .periods import BEGINNING, Grid, Span
from .stays import still_there

_ALL = ("", 0)


@dataclass
class Listing:
    """A breakdown, as far as it is counted."""

    by: Dimension
    counts: Counts
    #: The question's selection before its grouping, and the figures of that.
    whole: Selection
    overall: Figures
    grid: Grid
    #: The figures by value, and the values that have a row.
    figures: Figures
    values: Set[str]

    def unlisted(self) -> Iterator[tuple[str, int | None]]:
        """Yield each additive metric with its figure, which is None if it is not known."""
        for metric in self.counts.question.metrics:
            if metric.is_additive:
                is_counted = metric.name in self.overall
                yield metric.name, self._figure(metric) if is_counted else None

    def _figure(self, metric: Metric) -> int | None:
        total: int = self.overall[metric.name].get(_ALL, 0)
        by_value = self.figures.get(metric.name, {}).items()
        in_rows: int = sum(n for (value, _), n in by_value if value in self.values)
        # A record has several file types, but a file has one.
        is_of_files = self.by.name == FILE_TYPES and metric.measure != "count"
        if is_of_files or not self.by.overlaps:
            return total - in_rows
        if not (total and in_rows):
            return total
        if metric.log != RECORDS and self.by.follows_record:
            return self._remembered(metric, self._use_of_other_records)
        if metric.log != RECORDS:
            lacks = self._lacks(usage_log.indices(metric.log), self.by.event_fields[0])
            return self._count(metric, [lacks], [])
        if self.by.name != "community":
            hidden = any_of("record_id", self.counts.selection.hidden)
            lacks = self._lacks(membership_log.alias(), str(self.by.log_field))
            return self._count(metric, [], [either(lacks, hidden)])
        # All that a question selects is in the rows of the communities that it names.
        named = self.whole.communities or [GLOBAL]
        if self.whole.scope in self.values or self.values >= set(named):
            return 0
        return self._remembered(metric, self._records_elsewhere)

    def _count(self, metric: Metric, events: list[Json], stays: list[Json]) -> int:
        selection = self.whole.narrowed(events, stays)
        found = self.counts.count(self.grid, selection=selection, wanted=[metric])
        return int(found[metric.name].get(_ALL, 0))

    def _lacks(self, index: str, field: str) -> Json:
        """Match what has no listed value, and name few: a site may have a million."""
        if self.counts.question.words:
            return where(unless=[any_of(field, self.values)])
        found = {value for own in self.figures.values() for value, _ in own}
        has_none = where(unless=[{"exists": {"field": field}}])
        if not (dropped := found - self.values):
            return has_none
        has_dropped = any_of(field, dropped)
        beside = self.values & set(values_of(index, has_dropped, field))
        return either(has_none, where(has_dropped, unless=[any_of(field, beside)]))

    def _remembered(
        self, metric: Metric, compute: Callable[[Metric], int | None]
    ) -> int | None:
        own = self.counts.selection
        stamps = [self.counts.usage.stamp, public_values.stamp()]
        asked = [own.scope, own.basis, own.of_events, own.of_stays, own.communities]
        key = ["unlisted", self.by.name, metric.name, *self.grid.span, asked, stamps]
        found: int | None = cached([*key, sorted(self.values)], lambda: compute(metric))
        return found

    def _use_of_other_records(self, metric: Metric) -> int:
        by_record = replace(self.whole, by=FIXED["pid"])
        counted = self.counts.count(self.grid, selection=by_record, wanted=[metric])
        used = {record: n for (record, _), n in counted[metric.name].items()}
        left: int = self.overall[metric.name][_ALL]
        for some in batches(used.keys() - self.counts.selection.hidden, 10_000):
            now = membership_log.values_by_record(str(self.by.log_field), some)
            left -= sum(used[r] for r in now if not self.values.isdisjoint(now[r]))
        return left

    def _records_elsewhere(self, metric: Metric) -> int | None:
        """OpenSearch cannot pair a record's stays, so those in the rows are named."""
        span, start = self.grid.span, f"start_time.{self.whole.basis}"
        when = [span.matching(start)]
        if metric.is_stock:
            span = Span(BEGINNING, span.end)
            when = [span.matching(start), where(unless=[span.matching("end_time")])]
        elif metric.is_by_deposit:
            when = still_there(span)
        listed = any_of("community_id", self.values)
        query = where(membership_log.IS_ADD, listed, *when, *self.whole.of_stays)
        most = explore_limit("query_matches")
        inside = list(
            islice(values_of(membership_log.alias(), query, "record_id"), most + 1)
        )
        if len(inside) > most:
            return None
        return self._count(metric, [], [where(unless=[any_of("record_id", inside)])])

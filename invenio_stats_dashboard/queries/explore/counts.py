"""Counts a question's metrics for any span, and says what a reader should know of them."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property

from flask import current_app

from ...catalog.dimensions import SOURCE
from ...catalog.metrics import RECORDS, REVIEWS, USAGE_LOGS, VIEWS, Figures, Metric
from ...catalog.series import GLOBAL, series_of
from ...communities.reviews import Review, reviews_of
from ...communities.scopes import is_allowed, once_per_request
from ...events import sources, spikes
from ...opensearch.client import earliest_day
from ...opensearch.dsl import where
from ...opensearch.state import read_progress
from ...records import membership_log
from ...records.backfill import is_complete
from ...runtime.cache import cached
from ...settings import dimensions, earliest_event_day
from ...utils import DAY, Json, as_moment, midnight, optional_day, spelling, today
from .. import precision
from ..progress import progress_of
from .filters import Selection
from .periods import Grid, Span
from .record_metrics import count_records
from .review_metrics import about_reviews, count_reviews
from .schema import Question
from .stays import WORK_CREATED
from .usage_metrics import count_usage
from .viewer import Viewer

#: Who or what is suspected is for administrators only.
_PUBLIC = ("date", "kind", "hits", "day_hits", "share")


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
            odd = [d.name for d in self.dimensions if not d.fits(metric)]
            odd += ["q"] if metric.log == REVIEWS and "q" in question.filters else []
            if odd:
                self.inapplicable.setdefault(odd[0], []).append(metric.name)
            else:
                self.by_log.setdefault(metric.log, []).append(metric)

    @property
    def has_usage(self) -> bool:
        return not self.by_log.keys().isdisjoint(USAGE_LOGS)

    @cached_property
    def reviews(self) -> list[Review]:
        scope = self.selection.scope
        return once_per_request(("reviews", scope), lambda: list(reviews_of(scope)))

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
        if log_name == REVIEWS:
            return today()
        return self._records_reach if log_name == RECORDS else self._usage_reach

    def is_counted(self, log_name: str, start: datetime) -> bool:
        reach, updated = self.reach(log_name), self.usage.updated
        if log_name in USAGE_LOGS and updated and start > as_moment(updated):
            return False
        return reach is not None and start.date() <= reach

    def first_day(self) -> date | None:
        """Give the first day on which the scope has anything for these metrics."""
        scope, days = self.selection.scope, []
        if self.has_usage:
            days.append(optional_day(progress_of(scope)["usage"]["first_day"]))
        own = [] if scope == GLOBAL else [{"term": {"community_id": scope}}]
        for field in {
            WORK_CREATED if metric.is_by_deposit else f"start_day.{self.question.basis}"
            for metric in self.by_log.get(RECORDS, ())
        }:
            days.append(earliest_day(membership_log.alias(), where(*own), field))
        if REVIEWS in self.by_log:
            days += (review.submitted.date() for review in self.reviews)
        return min(filter(None, days), default=None)

    def count(
        self,
        grid: Grid,
        only: Sequence[str] = (),
        selection: Selection | None = None,
        wanted: Container[Metric] | None = None,
    ) -> Figures:
        """Give the figures that are not zero; with ``only``, those of some values."""
        selection = replace(selection or self.selection, only=only)
        figures: Figures = {}
        for name, applicable in self.by_log.items():
            if not (
                metrics := [m for m in applicable if wanted is None or m in wanted]
            ):
                continue
            reach = self.reach(name)
            if reach is None or not self.is_counted(name, grid.span.start):
                continue
            start, end = grid.span.start, min(grid.span.end, midnight(reach + DAY))
            if name == RECORDS:
                figures |= count_records(metrics, selection, Span(start, end), grid)
            elif name == REVIEWS:
                figures |= count_reviews(self.reviews, grid)
            else:
                counted = Span(max(start, midnight(earliest_event_day())), end)
                for is_left_out in {metric.is_left_out for metric in metrics}:
                    own = [m for m in metrics if m.is_left_out == is_left_out]
                    figures |= count_usage(own, selection, counted, grid, self.usage)
        return figures


def about_the_data(counts: Counts, span: Span, viewer: Viewer) -> Json:
    reach = counts.reach(VIEWS)
    suspicious = _suspicious(counts, span, viewer)
    warnings = [*counts.selection.warnings, *_warnings(counts, span)]
    if days := len({spike["date"] for spike in suspicious}):
        warnings.append(
            f"On {days} of the period's days, one visitor, one record or a wave of "
            "visitors made an implausible share of the hits. See suspicious_days."
        )
    reviews = about_reviews(counts.reviews, span) if REVIEWS in counts.by_log else None
    if reviews and (older := reviews["waits_from_creation"]):
        warnings.append(
            f"For {older:,} of the period's decisions the time of submission was not "
            "recorded, so they count from the request's creation, which may be earlier."
        )
    return {
        **({"reviews": reviews} if reviews else {}),
        "usage_through": reach and reach.isoformat(),
        "usage_updated": counts.usage.updated,
        "suspicious_days": suspicious,
        "warnings": warnings,
    }


def _warnings(counts: Counts, span: Span) -> Iterator[str]:
    for name, metrics in counts.inapplicable.items():
        yield f"{name} does not apply to these metrics, which are null: {', '.join(metrics)}."
    if RECORDS in counts.by_log and not counts.reach(RECORDS):
        yield "Records are not yet aggregated."
    if counts.has_usage:
        if not (reach := counts.reach(VIEWS)):
            yield "Usage is not yet aggregated."
        elif reach < min(span.last_day, today()):
            yield f"Usage is aggregated only through {reach}."
        yield from _on_imports(counts.question, counts.selection.scope, span)
    for dimension in counts.dimensions:
        if dimension.needs and not current_app.config[dimension.needs[0]]:
            yield "{1} ({0}).".format(*dimension.needs)


def _on_imports(question: Question, scope: str, span: Span) -> Iterator[str]:
    wanted = set(map(spelling, question.filters.get(SOURCE, ())))
    start = None if question.period == "all" else span.start
    asked = [(start, span.end), *filter(None, [question.previous])]
    for own in sources.spans(scope):
        is_wanted = not wanted or spelling(own["source"]) in wanted
        if is_wanted and any(
            precision.is_finer(own, *s, question.interval) for s in asked
        ):
            yield precision.warning(own)


def _suspicious(counts: Counts, span: Span, viewer: Viewer) -> list[Json]:
    if not counts.has_usage:
        return []
    by_day = cached(["spikes", counts.usage.stamp], spikes.stored_spikes)
    in_period = spikes.described(by_day, span.first_day, span.last_day)
    found = [own for own in in_period if own["community_id"] == counts.selection.scope]
    is_manager = bool(found) and is_allowed(viewer.identity, "manage")
    keys = (*_PUBLIC, "id", "exclude") if is_manager else _PUBLIC
    return [{key: spike[key] for key in keys} for spike in found]

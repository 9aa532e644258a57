"""Spells a series out as its readers know it: one labelled document for each bucket."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import islice
from operator import attrgetter

from flask import current_app

from ..catalog.breakdowns import Breakdown, Value
from ..catalog.series import Series, dates, nest
from ..counting.rollup import Item, Period, without_distinct
from ..errors import InvalidInputError
from ..events import sources
from ..opensearch.state import Progress
from ..utils import DAY, Json, buckets, midnight
from . import precision, stored
from .public_values import headings, taken_down


class AnswerTooLargeError(InvalidInputError):
    def __init__(self) -> None:
        most = current_app.config["COMMUNITY_STATS_MAX_ANSWER_SIZE"]
        super().__init__(
            f"The answer would hold more than {most:,} documents and items. "
            "Ask for less: a shorter range (start_date, end_date), a coarser "
            "granularity, fewer series or queries, or fewer subcounts ([] for none)."
        )


@dataclass(frozen=True)
class SeriesRequest:
    scope: str
    #: None means from the first day on which there is anything.
    first: date | None
    last: date
    granularity: str
    breakdowns: tuple[Breakdown, ...]
    with_distinct: bool
    top_limit: int


class SeriesAnswer:
    """Builds the series of one request, within a budget of documents and items."""

    def __init__(self, request: SeriesRequest, max_size: int) -> None:
        self._request = request
        self._max_size = max_size
        #: By the breakdown's name: every id that was met, and those that must not be shown.
        self._met: dict[str, set[str]] = defaultdict(set)
        self._hidden: dict[str, set[str]] = defaultdict(set)

    def build(self, progress: Mapping[Series, Progress]) -> dict[str, list[Json]]:
        """Make the series. If a list holds what was taken down, make them again without."""
        found = self._all_series(progress)
        if names := {name for name, _ in taken_down(self._listed())}:
            # Whatever moves up in such a list may have been taken down too.
            for name, id_ in taken_down([(n, i) for n in names for i in self._met[n]]):
                self._hidden[name].add(id_)
            found = self._all_series(progress)
        shown = headings(self._listed())
        for name, item in self._unlabelled:
            item["id"], item["label"] = shown[name, item["id"]]
        return found

    def _all_series(self, progress: Mapping[Series, Progress]) -> dict[str, list[Json]]:
        self.size = 0
        self._unlabelled: list[tuple[str, Json]] = []
        return {
            series.key: self.series(series, own) for series, own in progress.items()
        }

    def _listed(self) -> set[Value]:
        return {(name, item["id"]) for name, item in self._unlabelled}

    def spend(self, amount: int) -> None:
        self.size += amount
        if self.size > self._max_size:
            raise AnswerTooLargeError

    def series(self, series: Series, progress: Progress) -> list[Json]:
        request = self._request
        first = request.first or stored.first_day(series, request.scope) or request.last
        every = buckets(min(first, request.last), request.last, request.granularity)
        asked = list(islice(every, self._max_size + 1))
        self.spend(len(asked))
        reach = progress.reach(request.scope)
        ready = [(a, min(b, reach)) for a, b in asked if reach and a <= reach]
        documents = (
            list(self._documents(series, ready, progress.updated)) if ready else []
        )
        if ready and ready[-1] != asked[len(ready) - 1]:
            documents[-1]["partial"] = True
        for bucket in asked[len(ready) :]:
            unknown = nest(series.totals, [None] * len(series.totals))
            nothing = self._subcounts(series, Period(series, self._names(series)))[0]
            head = self._head(series, bucket, None)
            documents.append({**head, **unknown, "subcounts": nothing, "pending": True})
        return documents

    def _breakdowns(self, series: Series) -> list[Breakdown]:
        is_in = attrgetter("in_usage" if series.family == "usage" else "in_records")
        return list(filter(is_in, self._request.breakdowns))

    def _names(self, series: Series) -> list[str]:
        return [breakdown.name for breakdown in self._breakdowns(series)]

    def _head(self, series: Series, bucket: stored.Bucket, updated: str | None) -> Json:
        return {
            "community_id": self._request.scope,
            **dates(series, *bucket),
            "timestamp": updated,
            "updated_timestamp": updated,
        }

    def _documents(
        self, series: Series, ready: list[stored.Bucket], updated: str | None
    ) -> Iterator[Json]:
        request, names = self._request, self._names(series)
        spans_days = series.is_delta and request.granularity != "day"
        if series.is_delta:
            with_sets = spans_days and request.with_distinct
            periods = stored.deltas(series, request.scope, ready, names, with_sets)
        else:
            periods = stored.snapshots(series, request.scope, ready, names)
        shaped, figures, size = None, {}, 0
        imported = sources.spans(request.scope) if series.family == "usage" else []
        for bucket, period in zip(ready, periods, strict=True):
            if period is not shaped:
                totals = period.sums
                if spans_days:
                    totals = period.totals_over_days(request.with_distinct)
                subcounts, size = self._subcounts(series, period)
                shaped = period
                figures = {**nest(series.totals, totals), "subcounts": subcounts}
            self.spend(size)
            made = self._head(series, bucket, period.updated or updated) | figures
            start = midnight(bucket[0]) if series.is_delta else None
            end = midnight(bucket[1] + DAY)
            if any(precision.is_finer(own, start, end) for own in imported):
                made["imprecise"] = True
            yield made

    def _subcounts(self, series: Series, period: Period) -> tuple[Json, int]:
        before = len(self._unlabelled)
        subcounts: Json = {}
        for breakdown in self._breakdowns(series):
            limit = None if breakdown.keeps_all else self._request.top_limit
            tally, hidden = period.tallies[breakdown.name], self._hidden[breakdown.name]
            self._met[breakdown.name].update(tally.ids)
            # A delta has every value, so others move up. A snapshot has only its largest.
            if hidden and series.is_delta:
                tally.drop(hidden)
            lists = tally.lists(series, limit)
            key = breakdown.key if series.is_delta else breakdown.snapshot_key
            if isinstance(lists, dict):
                subcounts[key] = {
                    ranking: self._items(series, breakdown, items)
                    for ranking, items in lists.items()
                }
            else:
                subcounts[key] = self._items(series, breakdown, lists)
        return subcounts, len(self._unlabelled) - before

    def _items(
        self, series: Series, breakdown: Breakdown, items: Iterable[Item]
    ) -> list[Json]:
        spans_days = series.is_delta and self._request.granularity != "day"
        shaped = [
            {"id": id_, "label": id_}
            | nest(series.items, without_distinct(series, row) if spans_days else row)
            for id_, row in items
            if id_ not in self._hidden[breakdown.name]
        ]
        self._unlabelled += ((breakdown.name, item) for item in shaped)
        return shaped

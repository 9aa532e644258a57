"""A question's answer: its values ranked at once, its rows made as they are read."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from math import ceil
from typing import Any

from ...catalog.metrics import SIZE, Figures
from ...errors import InvalidInputError
from ...records.membership_log import records_with
from ...settings import explore_limit
from ...utils import Json, batches, midnight
from . import counts, periods, row_search
from .counts import Counts
from .filters import select
from .grouping import too_many_rows
from .headings import headings, listable
from .named_records import versions_of
from .periods import Grid, Span
from .record_metrics import held
from .schema import Question
from .unlisted import Listing
from .usage_metrics import NO_SIZES
from .viewer import Viewer

#: Values labelled at a time, and rows of a split time series counted at a time.
_BATCH, _BATCH_ROWS = 1000, 50_000


class Answer:
    """The caller has checked that the reader may ask about the scope."""

    def __init__(
        self, question: Question, scope: str, viewer: Viewer, is_paged: bool = True
    ) -> None:
        self.question, self.scope, self._viewer = question, scope, viewer
        self._page = question.page if is_paged else None
        self._select()
        self.span = self._resolved(question.span)
        self._grid = self._cut(self.span)
        self._previous = question.previous and self._cut(question.previous)
        self._sort = question.sort or next(
            (
                m.name
                for m in question.metrics
                if m in self._counts.by_log.get(m.log, ())
            ),
            None,
        )
        self._count()
        while viewer.check(self._named_records()):
            self._select()
            self._count()
        self.total = len(self._values) * len(self._grid.starts)
        self._check_size()

    def _select(self) -> None:
        self._whole = select(self.question, self.scope, self._viewer)
        grouped = self._whole.grouped(self.question.by, self._viewer)
        self._counts = Counts(self.question, grouped)

    def _count(self) -> None:
        by, words = self.question.by, self.question.words
        if by is None:
            self._totals, self._values = self._counts.count(self._grid), [""]
            return
        only = (
            row_search.candidates(by, words, self.scope, self._viewer)
            if words
            else None
        )
        is_none = only is not None and not only
        self._totals = (
            {} if is_none else self._counts.count(Grid(self.span), sorted(only or ()))
        )
        values = {value for own in self._totals.values() for value, _ in own}
        with_drafts = any(metric.is_left_out for metric in self.question.metrics)
        values = listable(by, values, with_drafts, self._viewer)
        if self.question.zeros and not is_none:
            values |= held(self._counts.selection, self.span, only)
        if words:
            values = row_search.matching(by, values, words, self._viewer)
        self._values = self._ranked(values)

    def _resolved(self, span: Span) -> Span:
        if span.start != periods.BEGINNING:
            return span
        first = min(self._counts.first_day() or span.last_day, span.last_day)
        return Span(midnight(first), span.end)

    def _cut(self, span: Span) -> Grid:
        interval, most = self.question.interval, explore_limit("intervals")
        if interval and next(islice(periods.starts(span, interval), most, None), None):
            raise InvalidInputError(
                f"The period has more than {most:,} intervals of one {interval}. "
                "Choose a longer interval or a shorter period."
            )
        return Grid(span, interval)

    def _ranked(self, values: set[str]) -> list[str]:
        """Put the largest first, and ties in order of their ids."""
        figures = self._totals.get(self._sort or "", {})
        scores = dict.fromkeys(sorted(values), 0)
        for (value, _), figure in figures.items():
            if value in scores:
                scores[value] = figure["sum"] if self._sort == SIZE else figure
        return sorted(scores, key=scores.__getitem__, reverse=True)

    def _named_records(self) -> Collection[str]:
        if not (by := self.question.by) or not by.names_records:
            return ()
        if by.name == "file":
            return {value.partition("/")[0] for value in self._values}
        shown = self._paged(self._values)
        if by.name == "pid" or self._viewer.sees_everything:
            return shown
        if by.name == "parent":
            return versions_of(shown)
        return records_with(str(by.log_field), shown)

    def _check_size(self) -> None:
        if self._page is None:
            if self.total > explore_limit("rows"):
                raise too_many_rows()
        elif self.question.by:
            rows = len(self._paged(self._values)) * len(self._grid.starts)
            if rows > (most := explore_limit("page_rows")):
                raise InvalidInputError(
                    f"A page may have {most:,} rows, and this one would have {rows:,}. "
                    "Choose a smaller pageSize or a longer interval, or ask for a file."
                )

    def _paged(self, items: Sequence[Any]) -> Sequence[Any]:
        if self._page is None:
            return items
        size = self.question.page_size
        return items[(self._page - 1) * size : self._page * size]

    def rows(self) -> Iterator[Json]:
        """Yield the rows; a split time series gives one value's intervals after another."""
        by, grid, before = self.question.by, self._grid, self._previous
        positions: Sequence[int] = range(len(grid.starts))
        if by is None:
            earlier = self._counts.count(before) if before else {}
            for position in self._paged(positions):
                yield self._row("", position, self._totals, earlier)
            return
        values = self._paged(self._values)
        size = max(min(_BATCH, _BATCH_ROWS // len(positions)), 1)
        earlier = self._counts.count(before) if before and not grid.interval else {}
        figures = self._totals
        for batch in batches(values, size):
            if grid.interval:
                figures = self._counts.count(grid, batch)
                earlier = self._counts.count(before, batch) if before else {}
            shown = headings(by, batch, self._viewer)
            for value, heading in zip(batch, shown, strict=True):
                for position in positions:
                    row = self._row(value, position, figures, earlier)
                    yield (
                        ({"date": row["date"]} if grid.interval else {}) | heading | row
                    )

    def _row(
        self, value: str, position: int, figures: Figures, earlier: Figures
    ) -> Json:
        row = self._figures(self._grid, figures, value, position)
        if before := self._previous:
            same = self._grid.counterpart(position, before, self.question.compare)
            row["previous"] = (
                None if same is None else self._figures(before, earlier, value, same)
            )
        return row

    def _figures(self, grid: Grid, figures: Figures, value: str, position: int) -> Json:
        """A metric is null where it has no meaning, or is not yet counted."""
        row: Json = {"date": grid.name(position)} if grid.interval else {}
        for metric in self.question.metrics:
            own = figures.get(metric.name)
            if own is None or not self._counts.is_counted(
                metric.log, grid.starts[position]
            ):
                row[metric.name] = None
            else:
                nothing = dict.fromkeys(metric.parts) or 0
                nothing = dict(NO_SIZES) if metric.name == SIZE else nothing
                row[metric.name] = own.get((value, position), nothing)
        return row

    def meta(self) -> Json:
        question = self.question
        asked: Json = {
            "community_id": self.scope,
            "period": question.period,
            **self.span.described(),
            "metrics": [metric.name for metric in question.metrics],
            "basis": question.basis,
            "filters": dict(question.filters),
        }
        if question.interval:
            asked["interval"] = question.interval
        if question.by:
            asked |= {"by": question.by.name, "sort": self._sort}
        if question.words:
            asked["search"] = " ".join(question.words)
        if question.zeros:
            asked["zeros"] = True
        if question.previous:
            asked["compare"] = question.compare
            asked["previous"] = question.previous.described()
        if self._page:
            size = question.page_size
            pages = ceil(len(self._values if question.by else self._grid.starts) / size)
            asked |= {"page": self._page, "pageSize": size, "pages": pages}
        about = counts.about_the_data(self._counts, self.span, self._viewer)
        return {**asked, "total": self.total, **self._sums(), **about}

    def _sums(self) -> Json:
        """Give a breakdown's figures for all together, and for what is in no row."""
        by, grid = self.question.by, self._grid
        if not by or grid.interval:
            return {}
        overall = self._counts.count(grid, selection=self._whole)
        listing = Listing(
            by,
            self._counts,
            self._whole,
            overall,
            grid,
            self._totals,
            set(self._values),
        )
        return {
            "overall": self._figures(grid, overall, "", 0),
            "unlisted": dict(listing.unlisted()),
        }

    def as_json(self) -> Json:
        rows = list(self.rows())
        is_one_row = self.question.kind == "aggregate"
        return {"results": rows[0] if is_one_row else rows, "meta": self.meta()}

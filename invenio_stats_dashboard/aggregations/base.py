"""What invenio-stats expects of an aggregator, on top of a shared read."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from typing import Any, ClassVar

import orjson
from flask import current_app
from invenio_search import current_search_client
from invenio_stats.bookmark import BookmarkAPI

from ..catalog.series import Series, SeriesDocument
from ..errors import LockHeldError
from ..opensearch import state
from ..opensearch.bulk import encode, write
from ..opensearch.client import counts_by, delete_matching, refresh
from ..opensearch.dsl import on_days
from ..opensearch.install import ensure_templates, prepare_indices
from ..runtime.locks import aggregation_lock
from ..search_indices.names import prefixed
from ..settings import daily_from_year
from ..utils import DAY, Json, as_day, now, optional_day
from . import bookmarks
from .job import Job
from .lost_lock import recounting_if_lost
from .snapshots import fresh_totals
from .writer import place


class Aggregator:
    """An entry of ``STATS_AGGREGATIONS``."""

    def __init__(self, name: str, **params: Any) -> None:
        self.name = name

    @classmethod
    def run_together(cls, aggregators: Sequence[Any], job: Job) -> dict[str, int]:
        """Do a job for several aggregators in one read; count the writes of each."""
        raise NotImplementedError

    def prepare_own_log(self) -> None:
        """Do for a run of this aggregator alone what the pipeline's earlier steps do."""

    def run(
        self,
        start_date: date | str | None = None,
        end_date: date | str | None = None,
        update_bookmark: bool = True,
    ) -> int | None:
        """Aggregate what is outstanding; count the writes, or give None if locked out."""
        job = Job(
            None, optional_day(start_date), optional_day(end_date), update_bookmark
        )
        try:
            with aggregation_lock(), recounting_if_lost():
                prepare_indices()
                self.prepare_own_log()
                return self.run_together([self], job)[self.name]
        except LockHeldError as error:
            current_app.logger.warning("%s was skipped. %s", self.name, error)
            return None

    def list_bookmarks(
        self, start_date: Any = None, end_date: Any = None, limit: int | None = None
    ) -> Any:
        api = BookmarkAPI(current_search_client, self.name, "day")
        return api.list_bookmarks(start_date, end_date, limit)

    def delete(self, start_date: Any = None, end_date: Any = None) -> None:
        """Forget the bookmarks from a day on, or all."""
        with aggregation_lock():
            ensure_templates()
            bookmarks.delete(self.name, optional_day(start_date))


class SeriesAggregator(Aggregator):
    """Writes one of the eight series."""

    series: ClassVar[Series]

    def __init__(self, name: str | None = None, **params: Any) -> None:
        super().__init__(name or self.series.aggregation, **params)

    def count_deltas(
        self, first: date | None, job: Job
    ) -> Iterator[tuple[date, SeriesDocument]]:
        """Count the deltas up to a job's last day from the log, in order, and write nothing."""
        raise NotImplementedError

    def agg_iter(
        self,
        start_date: date | str | None = None,
        end_date: date | str | None = None,
        community_id: str | None = None,
    ) -> Iterator[Json]:
        """Yield a range's documents as bulk actions, and store none of them."""
        scopes = [community_id] if community_id else None
        job = Job(scopes, optional_day(start_date), optional_day(end_date))
        stamps = dict.fromkeys(("timestamp", "updated_timestamp"), now().isoformat())
        series, totals = self.series, cache(lambda scope: fresh_totals(self.series))
        for day, delta in self.count_deltas(
            job.start if series.is_delta else None, job
        ):
            if (scope := delta["community_id"]) not in (job.scopes or [scope]):
                continue
            (made,) = [delta] if series.is_delta else totals(scope).add([delta])
            if day >= (job.start or day):
                index, id_ = place(series, scope, day, daily_from_year())
                source = orjson.loads(encode(made)) | stamps
                yield {"_index": prefixed(index), "_id": id_, "_source": source}

    def delete(self, start_date: Any = None, end_date: Any = None) -> None:
        """Delete a range, or all. It reads as pending until a run has rebuilt it."""
        first, last = optional_day(start_date), optional_day(end_date)
        with aggregation_lock():
            ensure_templates()
            series, alias = self.series, prefixed(self.series.alias)
            both = state.read_progress([series, series.deltas])
            progress, deltas = both[series], both[series.deltas]
            if not series.is_delta and deltas.opening and deltas.fingerprint:
                # Earlier snapshots cannot be made again.
                first = max(first or date.min, as_day(deltas.opening) + DAY)
            progress.scopes = {}
            kept = (
                first and progress.through and min(progress.through, str(first - DAY))
            )
            progress.through = kept or None
            # Without a fingerprint the next run counts everything again.
            progress.fingerprint = None
            write([progress.save_action(series)])
            super().delete(first)
            refresh(alias)
            query = on_days(series.date_field, first, last)
            if series.is_delta:
                due = dict.fromkeys(
                    counts_by(alias, query, "community_id"), first or date.min
                )
                write([state.recount_note(series.snapshots, scopes=due)[1]])
            delete_matching(alias, query)

"""Writes scopes' snapshots from their stored deltas. It reads no log."""

from datetime import date
from functools import cache, partial
from itertools import chain, islice

from ..catalog.series import SERIES, Series
from ..counting.running_totals import RunningTotals
from ..opensearch.bulk import BulkWriter
from ..opensearch.capacity import require_capacity
from ..opensearch.client import ahead, fields_of_all, sources_in_order
from ..opensearch.dsl import any_of, either, on_days, where
from ..runtime.sharing import shareable
from ..runtime.short_tasks import is_time_up
from ..search_indices.names import prefixed
from ..settings import breakdowns, top_limit
from ..utils import DAY, Json, as_day, batches
from . import checkpoints
from .fixed_past import Opening
from .lost_lock import recounting_if_lost
from .writer import SeriesWriter


def fresh_totals(series: Series) -> RunningTotals:
    keep_all = {own.name for own in breakdowns() if own.keeps_all}
    return RunningTotals(series, keep_all, top_limit())


def _from_days(series: Series, firsts: dict[str, date], last: date) -> Json:
    """Match each scope's documents from its first day on."""
    by_day: dict[date, list[str]] = {}
    for scope, day in firsts.items():
        by_day.setdefault(day, []).append(scope)
    return either(
        *(
            where(any_of("community_id", own), on_days(series.date_field, day, last))
            for day, own in by_day.items()
        )
    )


@shareable
class SnapshotWriter:
    """A share names a series, its ``last`` day, and some scopes' first changed days."""

    def __init__(self, began: str) -> None:
        self._began, self._today = began, as_day(began)

    def __call__(self, share: Json) -> tuple[int, dict[str, date]]:
        """Count the writes, and give the first unwritten day of each unfinished scope."""
        require_capacity()
        series, last = SERIES[share["key"]], as_day(share["last"])
        self._changed = changed = {s: as_day(day) for s, day in share["firsts"].items()}
        self._checkpoints = stored = checkpoints.Checkpoints(series, changed)
        self._opening = share["opening"] and cache(partial(Opening, share["opening"]))
        kept = as_day(share["opening"]) + DAY if self._opening else date.min
        self._firsts = {scope: max(day, kept) for scope, day in changed.items()}
        listed, undone = self._deltas_to_add(series, last), dict(changed)
        parts = chain.from_iterable(stored.latest[s] for s in listed if listed[s])
        self._parts = chain.from_iterable(sources_in_order(stored.index, list(parts)))
        pages = sources_in_order(prefixed(series.deltas.alias), chain(*listed.values()))
        self._deltas = chain.from_iterable(ahead(pages))
        with recounting_if_lost(), BulkWriter() as bulk:
            due = _from_days(series, self._firsts, last)
            writer = SeriesWriter(series, bulk, self._began, due)
            for scope, deltas in listed.items():
                if deltas and (stop := self._write(scope, deltas, writer)):
                    undone[scope] = stop
                    break
                del undone[scope]
                if is_time_up():
                    break
            writer.finish(undone)
            stored.flush()
        return writer.written, undone

    def _deltas_to_add(self, series: Series, last: date) -> dict[str, list[Json]]:
        """List each scope's deltas after its checkpoint, in order."""
        firsts = {scope: self._checkpoints.start_of(scope)[0] for scope in self._firsts}
        index = prefixed(series.deltas.alias)
        query = _from_days(series.deltas, firsts, last)
        listed: dict[str, list[Json]] = {scope: [] for scope in firsts}
        for hit in sorted(fields_of_all(index, query, "bytes"), key=lambda h: h["_id"]):
            day = date.fromisoformat(hit["_id"][-10:])
            listed[hit["_id"][:-11]].append({"bytes": 50_000, **hit, "day": day})
        return listed

    def _write(
        self, scope: str, listed: list[Json], writer: SeriesWriter
    ) -> date | None:
        """Write one scope; if the time is up before its end, give the day to go on from."""
        totals, stored = fresh_totals(writer.series), self._checkpoints
        start, replayed = stored.start_of(scope)
        for part in islice(self._parts, len(stored.latest[scope])):
            checkpoints.load(totals, part)
        if self._opening and start == date.min:
            self._opening().add_firsts(scope, totals)
        closed = [hit for hit in listed if hit["day"] < self._today]
        # Days are added a few dozen at a time, and today's apart, since it is not over.
        parts = batches(closed, checkpoints.LEAST_BYTES, lambda h: h["bytes"] + 16_000)
        for hits in filter(None, [*parts, listed[len(closed) :]]):
            deltas = list(islice(self._deltas, len(hits)))
            for hit, snapshot in zip(hits, totals.add(deltas), strict=True):
                if (day := hit["day"]) >= self._firsts[scope]:
                    writer.put(day, snapshot)
            if day < self._today:
                replayed += sum(hit["bytes"] for hit in hits)
                replayed *= not checkpoints.is_worth_keeping(replayed, totals)
                is_last = hits[-1] is closed[-1]
                is_cut = not is_last and is_time_up()
                if is_cut or is_last or not replayed:
                    stored.save(scope, day, totals, replayed)
                if is_cut:
                    return max(day + DAY, self._changed[scope])
        return None

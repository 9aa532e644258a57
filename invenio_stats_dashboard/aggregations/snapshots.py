"""Writes scopes' snapshots from their stored deltas. It reads no log."""

from datetime import date
from functools import cache, partial
from itertools import chain, islice

from ..catalog.series import SERIES, Series
from ..counting.running_totals import RunningTotals
from ..opensearch.bulk import BulkWriter
from ..opensearch.capacity import require_capacity
from ..opensearch.client import fields_of_all, sources_in_order
from ..opensearch.dsl import any_of, either, on_days, where
from ..runtime.sharing import shareable
from ..runtime.short_tasks import is_time_up
from ..search_indices.names import prefixed
from ..settings import breakdowns, top_limit
from ..utils import DAY, Json, as_day
from .checkpoints import Checkpoints, is_worth_keeping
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
        self._checkpoints = checkpoints = Checkpoints(series, changed)
        self._opening = share["opening"] and cache(partial(Opening, share["opening"]))
        kept = as_day(share["opening"]) + DAY if self._opening else date.min
        self._firsts = {scope: max(day, kept) for scope, day in changed.items()}
        listed, undone = self._deltas_to_add(series, last), dict(changed)
        parts = chain.from_iterable(checkpoints.latest[s] for s in listed if listed[s])
        self._parts = sources_in_order(checkpoints.index, list(parts))
        self._deltas = sources_in_order(
            prefixed(series.deltas.alias), chain(*listed.values())
        )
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
            checkpoints.flush()
        return writer.written, undone

    def _deltas_to_add(self, series: Series, last: date) -> dict[str, list[Json]]:
        """List each scope's deltas after its checkpoint, in order."""
        firsts = {scope: self._checkpoints.start_of(scope)[0] for scope in self._firsts}
        index = prefixed(series.deltas.alias)
        query = _from_days(series.deltas, firsts, last)
        listed: dict[str, list[Json]] = {scope: [] for scope in firsts}
        for hit in sorted(fields_of_all(index, query, "bytes"), key=lambda h: h["_id"]):
            hit["day"] = date.fromisoformat(hit["_id"][-10:])
            listed[hit["_id"][:-11]].append(hit)
        return listed

    def _write(
        self, scope: str, listed: list[Json], writer: SeriesWriter
    ) -> date | None:
        """Write one scope; if the time is up before its end, give the day to go on from."""
        totals, checkpoints = fresh_totals(writer.series), self._checkpoints
        start, replayed = checkpoints.start_of(scope)
        closed = [hit["day"] for hit in listed if hit["day"] < self._today]
        deltas = islice(self._deltas, len(listed))
        first = next(deltas)
        for part in islice(self._parts, len(checkpoints.latest[scope])):
            totals.load(part, None if closed else first)
        if self._opening and start == date.min:
            totals.add_firsts(self._opening().firsts(scope))
        for hit, delta in zip(listed, chain([first], deltas), strict=True):
            totals.add(delta)
            if (day := hit["day"]) >= self._firsts[scope]:
                writer.put(day, totals.document(scope, day))
            if day < self._today:
                replayed += hit.get("bytes", 50_000)
                replayed *= not is_worth_keeping(replayed, totals)
                is_cut = day < closed[-1] and is_time_up()
                if is_cut or day == closed[-1] or not replayed:
                    checkpoints.save(scope, day, totals, replayed)
                if is_cut:
                    return max(day + DAY, self._changed[scope])
        return None

"""Counts scopes' record series from the membership log, and writes them."""

from collections import Counter
from collections.abc import Mapping
from datetime import date, datetime

from ..catalog.series import SERIES, Series
from ..counting.record_holdings import Holdings, Stay
from ..opensearch.bulk import BulkWriter
from ..opensearch.capacity import require_capacity
from ..opensearch.dsl import on_days
from ..records import membership_log
from ..runtime.gc_threshold import rare_collections
from ..settings import breakdowns
from ..utils import DAY
from . import record_checkpoints
from .lost_lock import recounting_if_lost
from .record_checkpoints import Key, RecordCheckpoints, fresh_holdings
from .writer import SeriesWriter


class ScopeCounter:
    """``last_days`` gives each series to write, by its key, and how far.

    Unless ``resumes``, the stored documents are in doubt, and no checkpoint is used.
    """

    def __init__(
        self, last_days: Mapping[str, date], began: datetime, resumes: bool
    ) -> None:
        self._last_days = {SERIES[key]: day for key, day in last_days.items()}
        self._bases = list(dict.fromkeys(str(s.basis) for s in self._last_days))
        self._began, self._resumes = began, resumes
        self._settled = record_checkpoints.settled_day(began.date())

    def __call__(self, sizes: Mapping[str, int]) -> Counter[str]:
        with recounting_if_lost():
            return self.count(sizes)

    def count(self, sizes: Mapping[str, int]) -> Counter[str]:
        """Write these scopes, each given with its number of events; count by series."""
        require_capacity()
        large = [s for s, n in sizes.items() if n >= record_checkpoints.LARGE_SCOPE]
        checkpoints = RecordCheckpoints(large, list(self._last_days), self._settled)
        is_caught_up = min(self._last_days.values()) >= self._settled
        resumed = checkpoints.load() if self._resumes and is_caught_up else {}
        checkpoints.void_all_but(resumed)
        recent = [s for s in sizes if all((s, b) in resumed for b in self._bases)]
        written: Counter[str] = Counter()
        with rare_collections(), BulkWriter() as bulk:
            stays = membership_log.stays(sizes.keys() - set(recent), breakdowns())
            stays |= membership_log.stays_after(self._settled, recent, breakdowns())
            for basis in self._bases:
                going_on = [s for s in sizes if (s, basis) in resumed]
                anew = [s for s in sizes if (s, basis) not in resumed]
                for scopes, first in ((anew, None), (going_on, self._settled + DAY)):
                    writers = (
                        self._writers(basis, scopes, first, bulk) if scopes else []
                    )
                    for scope in scopes:
                        key, own = (scope, basis), stays.get(scope, [])
                        holdings = resumed.pop(key, None) or fresh_holdings()
                        if first is None and is_caught_up and key in checkpoints:
                            self._put(key, holdings, own, self._settled, writers)
                            checkpoints.keep(key, holdings)
                        self._put(key, holdings, own, date.max, writers)
                    for writer in writers:
                        writer.finish()
                        written[writer.series.key] += writer.written
        checkpoints.save()
        return written

    def _writers(
        self, basis: str, scopes: list[str], first: date | None, bulk: BulkWriter
    ) -> list[SeriesWriter]:
        writers = []
        for series in self._of_basis(basis):
            writers.append(writer := SeriesWriter(series, bulk, self._began))
            days = on_days(series.date_field, first, self._last_days[series])
            writer.begin({"terms": {"community_id": scopes}}, days)
        return writers

    def _of_basis(self, basis: str) -> list[Series]:
        return [series for series in self._last_days if series.basis == basis]

    def _put(
        self,
        key: Key,
        holdings: Holdings,
        stays: list[Stay],
        until: date,
        writers: list[SeriesWriter],
    ) -> None:
        ends = [self._last_days[writer.series] for writer in writers]
        for day, delta, snapshot in holdings.advance(
            *key, stays, min(until, max(ends))
        ):
            for writer, end in zip(writers, ends, strict=True):
                if day <= end:
                    writer.put(day, delta if writer.series.is_delta else snapshot)

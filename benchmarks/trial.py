"""One site with one workload, and the steps that can be timed on it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from statistics import median
from typing import Any

from dev.machine import say
from invenio_stats_dashboard.utils import DAY, batches, midnight

from . import events, work
from .measure import Measurement, measure
from .rows import Rows
from .site import empty_site
from .table import Table, shown
from .workload import Record, Size, Workload

HOUR = timedelta(hours=1)


@dataclass
class Bench:
    """What all parts of the benchmark share."""

    servers: dict[str, str]
    scale: float
    seed: int
    keep: bool
    table: Table

    @contextmanager
    def trial(self, name: str, size: Size) -> Iterator["Trial"]:
        """Make a site that has the records, and has never had the package."""
        workload = Workload(size.scaled(self.scale), self.seed)
        say(f"Loading {name}: {workload.size}")
        with empty_site(self.servers, self.keep):
            yield Trial(self, name, workload)


class Trial:
    """Its clock starts at the midnight after the workload, and moves by the hour."""

    def __init__(self, bench: Bench, name: str, workload: Workload) -> None:
        self.bench, self.name, self.workload = bench, name, workload
        self.now = midnight(workload.last_day + DAY) + timedelta(minutes=40)
        self._rows = Rows()
        self._rows.vocabularies(workload.subjects)
        self._rows.communities(workload.communities)
        for some in batches(workload.records, 25_000):
            for record in some:
                self._rows.record(record)
            self._rows.commit()

    def store_events(self, enrich: bool = False) -> None:
        """Plain ones need the migration; enriched ones are as the builders leave them."""
        if enrich:
            work.install()
        events.store(self.workload.events(), enrich)

    def baseline(self, step: Callable, expected: int, *args: Any) -> Measurement:
        found = measure(self.bench.servers, step, *args, at=self.now)
        if found.result != expected:
            raise SystemExit(f"{step.__name__} gave {found.result}, not {expected}.")
        return found

    def time(self, step: Callable, *args: Any, **settings: Any) -> Measurement:
        """Time work of ours, whose memory counts towards the peak."""
        found = measure(self.bench.servers, step, *args, at=self.now, settings=settings)
        table, name = self.bench.table, f"{step.__name__}, {self.name}"
        say(f"{name}: {shown(found.seconds)}, {found.own_megabytes:.0f} MB more")
        table.peak = max(table.peak, (found.peak_megabytes, name))
        return found

    def run(self, **settings: Any) -> Measurement:
        """Time a whole run, check its totals, and let an hour pass."""
        found = self.time(work.aggregate, **settings)
        work.check(self.workload, self.now.date())
        self.now += HOUR
        return found

    def set_up(self, **settings: Any) -> dict[str, Measurement]:
        return {
            "backfill": self.time(work.backfill, **settings),
            "migration": self.time(work.migrate, **settings),
            "aggregation": self.run(**settings),
        }

    def visit(self, start: datetime, hours: int, count: int | None = None) -> None:
        """Store the usage of some hours, as if the indexer had just brought it."""
        size = self.workload.size
        count = count or max(1, size.events * hours // (size.days * 24))
        self.store_visits(self.workload.popular(count, before=start), start, hours)

    def store_visits(
        self, records: list[Record], start: datetime, hours: int, **how: bool
    ) -> None:
        visits = self.workload.visits(records, start, hours, **how)
        events.store(visits, enrich=True, arriving=self.now - HOUR / 4)

    def deposit(self, published: date | None = None, **shape: int) -> Record:
        """Add a work to the database; the next run finds it."""
        record = self.workload.record(self.now - HOUR * 0.6, is_new=True, **shape)
        record.published = published or self.now.date()
        self.workload.records.append(record)
        self._rows.record(record)
        self._rows.commit()
        return record

    def runs_after(
        self, change: Callable[["Trial"], None], count: int = 3
    ) -> Measurement:
        """Make a change and time the next run, a few times; give the medians."""
        found = []
        for _ in range(count):
            change(self)
            found.append(self.run())
        return replace(
            found[0],
            seconds=median(run.seconds for run in found),
            peak_megabytes=median(run.peak_megabytes for run in found),
            own_megabytes=median(run.own_megabytes for run in found),
        )

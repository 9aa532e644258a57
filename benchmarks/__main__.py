"""Install the package on the reference workload, and time each step.

Starts the servers that STATS_POSTGRES_URL, STATS_REDIS_URL and STATS_OPENSEARCH_URL
do not name. Every run's totals are checked against the generator's.
"""

import argparse
import os
from collections.abc import Callable
from datetime import timedelta

from dev.machine import say
from dev.services import running_services
from invenio_stats_dashboard.days import midnight, now, today
from invenio_stats_dashboard.membership.backfill import backfill

from . import events, work
from .measure import Measurement, measure
from .rows import Rows
from .site import empty_site
from .workload import Size, Workload


class Benchmark:
    def __init__(self, servers: dict[str, str], workload: Workload) -> None:
        self.servers, self.workload = servers, workload
        self.rows = Rows()

    def time(
        self, title: str, step: Callable, beside: Measurement | None = None
    ) -> Measurement:
        found = measure(self.servers, step)
        ratio = f"{found.seconds / beside.seconds:.2f}" if beside else ""
        print(
            f"| {title} | {found.seconds:.1f} | {ratio} | {found.peak_megabytes} |",
            flush=True,
        )
        return found

    def fill(self) -> None:
        """Make a site that has never had the package."""
        self.rows.vocabularies()
        self.rows.communities(self.workload.communities)
        for record in self.workload.records:
            self.rows.record(record)
        self.rows.commit()
        events.store(self.workload.events(), enrich=False)

    def set_up(self) -> None:
        self.time("Backfill", backfill)
        self.time("Migration, with its verification", work.migrate)

    def aggregate_in_full(self) -> Measurement:
        scroll = self.time("Bare scroll", events.bare_scroll)
        if scroll.result != self.workload.size.events:
            raise SystemExit(f"The scroll found {scroll.result} events.")
        full = self.time("Full aggregation, against the scroll", work.aggregate, scroll)
        work.check(self.workload)
        work.drop_series()
        events.remove_marks()
        self.time("The same, also setting every mark", work.aggregate, scroll)
        work.check(self.workload)
        return full

    def aggregate_an_hour(self, full: Measurement) -> None:
        """Time the run that follows noon, after one more hour and one more deposit."""
        self._visit(first_hour=0, hours=12)
        work.aggregate()
        self._visit(first_hour=12, hours=1)
        self.workload.records.append(
            deposit := self.workload.record(now(), is_new=True)
        )
        self.rows.record(deposit)
        self.rows.commit()
        self.time("An hourly run, against the full one", work.aggregate, full)
        work.check(self.workload)

    def _visit(self, first_hour: int, hours: int) -> None:
        workload = self.workload
        count = max(1, workload.size.events * hours // (workload.size.days * 24))
        start = midnight(today()) + timedelta(hours=first_hour)
        visits = workload.visits(workload.popular(count), start, hours)
        events.store(visits, enrich=True, arriving=now())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="1 is 2 million events")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--verify", action="store_true", help="time `verify` too")
    parser.add_argument("--keep", action="store_true", help="leave the data to profile")
    arguments = parser.parse_args()
    os.environ.setdefault("STATS_OPENSEARCH_HEAP", "3g")
    workload = Workload(Size().scaled(arguments.scale), arguments.seed)
    with running_services() as servers, empty_site(servers, arguments.keep):
        say(f"Loading {workload.size}")
        benchmark = Benchmark(servers, workload)
        benchmark.fill()
        print("| Step | Seconds | Ratio | Peak MB |\n|---|--:|--:|--:|")
        benchmark.set_up()
        benchmark.aggregate_an_hour(benchmark.aggregate_in_full())
        if arguments.verify:
            benchmark.time("`verify`", work.verify)


if __name__ == "__main__":
    main()

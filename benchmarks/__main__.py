"""Time a full aggregation of the reference workload beside a bare scroll of its events.

Starts the servers that STATS_POSTGRES_URL, STATS_REDIS_URL and STATS_OPENSEARCH_URL
do not name. Every run's totals are checked against the generator's.
"""

import argparse
import os
from functools import partial

from dev.machine import say
from dev.services import running_services
from invenio_stats_dashboard.membership.backfill import backfill
from invenio_stats_dashboard.search_indices.install import ensure_templates

from . import aggregation, events
from .measure import Measurement, measure
from .rows import Rows
from .site import empty_site
from .workload import Size, Workload


def report(title: str, measured: Measurement, scroll: Measurement) -> None:
    ratio = measured.seconds / scroll.seconds
    print(
        f"{title:<46}{measured.seconds:>8.1f} s{ratio:>7.2f} x{measured.peak_megabytes:>7} MB",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="1 is 2 million events")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--keep", action="store_true", help="leave the data for profiling"
    )
    arguments = parser.parse_args()
    os.environ.setdefault("STATS_OPENSEARCH_HEAP", "3g")
    workload = Workload(Size().scaled(arguments.scale), arguments.seed)
    with running_services() as servers, empty_site(servers, arguments.keep):
        say(f"Loading {workload.size}")
        rows = Rows()
        rows.vocabularies()
        rows.communities(workload.communities)
        for record in workload.records:
            rows.record(record)
        rows.commit()
        ensure_templates()
        events.store(workload.events(), enrich=True)
        backfill()

        timed = partial(measure, servers)
        events.bare_scroll()  # Warms the engine up, which would otherwise flatter us.
        scroll = timed(events.bare_scroll)
        if scroll.result != workload.size.events:
            raise SystemExit(f"The scroll found {scroll.result} events.")
        report("Bare scroll", scroll, scroll)
        report(
            "Full aggregation, setting every mark", timed(aggregation.aggregate), scroll
        )
        aggregation.check(workload)
        aggregation.drop_series()
        report(
            "Full aggregation of marked events", timed(aggregation.aggregate), scroll
        )
        aggregation.check(workload)


if __name__ == "__main__":
    main()

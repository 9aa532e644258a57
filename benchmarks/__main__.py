"""Time the package on the reference workload and some others, and print a table.

Starts the servers that STATS_POSTGRES_URL, STATS_REDIS_URL, STATS_RABBITMQ_URL and
STATS_OPENSEARCH_URL do not name. Every run's totals are checked against the
generator's.
"""

import argparse
import os

from dev.services import running_services

from .parts import PARTS
from .table import Table
from .trial import Bench


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--part", action="append", choices=PARTS, help="default: all")
    parser.add_argument("--scale", type=float, default=1, help="of every workload")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--keep", action="store_true", help="leave the last site's data"
    )
    given = parser.parse_args()
    os.environ.setdefault("STATS_OPENSEARCH_HEAP", "3g")
    with running_services() as servers:
        bench = Bench(servers, given.scale, given.seed, given.keep, Table())
        for name in given.part or PARTS:
            PARTS[name](bench)
    print(f"\n{bench.table.finished()}")


if __name__ == "__main__":
    main()

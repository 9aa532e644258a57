"""Says how the user agents in files, one on each line, are classified.

Give a file of robots and a file of browsers. Each file has a row for all its different
agents, and a row for those that InvenioRDM counts, since it discards the others itself.
"""

import argparse
from collections import Counter
from pathlib import Path

from counter_robots import is_robot
from flask import Flask

from invenio_stats_dashboard.config import readers
from invenio_stats_dashboard.events.user_agents import kind_of

KINDS = ("browser", "machine", "robot")


def row(label: str, kinds: list[str]) -> str:
    counts = Counter(kinds)
    cells = (f"{counts[k]:,} ({counts[k] / (len(kinds) or 1):.2%})" for k in KINDS)
    return f"| {label} | {len(kinds):,} | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.user_agents", description=__doc__
    )
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument(
        "--show",
        action="append",
        choices=KINDS,
        default=[],
        help="also list the agents of this kind that InvenioRDM counts",
    )
    given = parser.parse_args()
    app = Flask(__name__)
    app.config.from_object(readers)
    print(f"| List | Agents | {' | '.join(KINDS)} |\n|---|---|---|---|---|")
    shown = []
    with app.app_context():
        for path in given.files:
            lines = path.read_text("utf-8", errors="replace").split("\n")
            kinds = {a: kind_of(a) for a in map(str.strip, lines) if a}
            counted = {a: kind for a, kind in kinds.items() if not is_robot(a)}
            print(row(path.name, list(kinds.values())))
            print(row(f"{path.name}, counted by InvenioRDM", list(counted.values())))
            shown += [
                f"{kind}: {a}" for a, kind in counted.items() if kind in given.show
            ]
    for line in shown:
        print(line)


if __name__ == "__main__":
    main()

"""Holds a site to one with a tenth of its records, communities, keywords and events."""

from dataclasses import dataclass

from . import changes, reading
from .measure import Measurement
from .table import Table, shown
from .trial import Trial

#: Each change, and the most by which a run's time and its memory may grow.
_CHANGES = {
    "an hourly run with its queue": (changes.an_hour, 1.5, 1.5),
    "the run after a removal": (changes.a_removal, 2, 2),
    "the run after a late event": (changes.a_late_event, 4, 2),
    "the run after an edit": (changes.an_edit, 4, 2),
}


@dataclass
class Costs:
    set_up: dict[str, Measurement]
    runs: dict[str, Measurement]
    reading: dict[str, float]

    @property
    def set_up_seconds(self) -> float:
        return sum(step.seconds for step in self.set_up.values())


def costs(trial: Trial, set_up: dict[str, Measurement]) -> Costs:
    for name, step in set_up.items():
        trial.bench.table.other(f"The {name} of {trial.name}", step)
    # The first run of a day saves checkpoints, and the next two are as any other.
    runs = {name: trial.runs_after(own[0]) for name, own in _CHANGES.items()}
    workload = trial.workload
    reading.index_records([record.uuid for record in workload.records[:200]])
    first = reading.first_day(trial.now.date())
    views = sum(n for day, n in workload.unique_views.items() if day >= first)
    read = trial.time(reading.first_tab, views).result
    name = workload.popular(1, before=trial.now)[0].values["creators"][0]
    return Costs(set_up, runs, read | trial.time(reading.by_creator, name).result)


def compare(table: Table, size: str, large: Costs, small: Costs) -> None:
    def both(
        name: str, seconds: list[float], memory: list[float], *most: float
    ) -> None:
        table.ratio(f"{size}: time of {name}", *seconds, most[0])
        figures = "{:.0f} MB / {:.0f} MB".format(*memory)
        table.target(
            f"{size}: memory of {name}", figures, memory[0] / memory[1], most[1]
        )

    for name, (_, *most) in _CHANGES.items():
        runs = large.runs[name], small.runs[name]
        both(name, [r.seconds for r in runs], [r.own_megabytes for r in runs], *most)
    peaks = [
        max(s.own_megabytes for s in own.set_up.values()) for own in (large, small)
    ]
    both("the whole set-up", [large.set_up_seconds, small.set_up_seconds], peaks, 11, 2)
    for key, name in (
        ("uncached", "the first tab with no cache"),
        ("creator", "a filter by a creator's name"),
    ):
        table.ratio(f"{size}: {name}", large.reading[key], small.reading[key], 3)
    serial = sum(step.serial_seconds for step in large.set_up.values())
    share = f"{shown(serial)} of {shown(large.set_up_seconds)}"
    table.other(f"{size}: the serial part of the larger site's set-up", share)

"""Holds a site to one with a tenth of its records, communities, keywords and events."""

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


#: Each row's name, with its figure and the most by which that may grow.
Costs = dict[str, tuple[float, float]]


def report_set_up(trial: Trial, set_up: dict[str, Measurement]) -> None:
    for name, step in set_up.items():
        figures = f"{shown(step.seconds)}, {step.peak_megabytes} MB"
        serial = f"{shown(step.serial_seconds)} of it serial"
        trial.bench.table.other(f"The {name} of {trial.name}", f"{figures}, {serial}")


def first_tab(trial: Trial) -> dict[str, float]:
    workload = trial.workload
    reading.index_records([record.uuid for record in workload.records[:200]])
    first = reading.first_day(trial.now.date())
    views = sum(n for day, n in workload.unique_views.items() if day >= first)
    return dict(trial.time(reading.first_tab, views).result)


def costs(
    trial: Trial, set_up: dict[str, Measurement]
) -> tuple[Costs, dict[str, float]]:
    """Also give the times of the first tab."""
    report_set_up(trial, set_up)
    found: Costs = {}
    for name, (change, time, memory) in _CHANGES.items():
        # The first run of a day saves checkpoints, and the others are as any.
        run = trial.runs_after(change)
        found[f"time of {name}"] = run.seconds, time
        found[f"memory of {name}"] = run.own_megabytes, memory
    steps = set_up.values()
    found["time of the whole set-up"] = sum(step.seconds for step in steps), 11
    found["memory of the whole set-up"] = max(step.own_megabytes for step in steps), 2
    tab = first_tab(trial)
    name = trial.workload.popular(1, before=trial.now)[0].values["creators"][0]
    creator = trial.time(reading.by_creator, name).result["creator"]
    found["time of the first tab with no cache"] = tab["uncached"], 3
    found["time of a filter by a creator's name"] = creator, 3
    return found, tab


def compare(table: Table, size: str, large: Costs, *small: Costs) -> None:
    """Hold each figure to the lowest of the smaller site's."""
    for name, (figure, most) in large.items():
        beside = [own[name][0] for own in small]
        show = shown if name.startswith("time") else "{:.0f} MB".format
        figures = f"{show(figure)} / {' or '.join(map(show, beside))}"
        table.target(f"{size}: {name}", figures, figure / min(beside), most)

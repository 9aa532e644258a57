"""Takes a run's steps one by one, and keeps the report of each."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import groupby
from typing import Any

from flask import current_app
from invenio_db import db

from ..aggregations import last_run
from ..aggregations.base import Aggregator
from ..aggregations.job import Job
from ..aggregations.last_run import RunReport, StepReport
from ..errors import (
    InterruptedRunError,
    OutOfTimeError,
    SetupPendingError,
    WaitingError,
)
from ..opensearch.capacity import require_capacity
from ..opensearch.install import prepare_indices
from ..runtime.short_tasks import carried
from ..utils import as_moment, midnight, now

#: Does the work of some steps, and gives the number that each has written, by its name.
Work = Callable[[], Mapping[str, Any]]


class Runner:
    """Once a step is interrupted, the later ones are reported with its cause, untried."""

    def __init__(self, job: Job) -> None:
        #: The run may have begun in an earlier task, whose finished steps are not taken again.
        self._run_so_far = carried("run")
        began = self._run_so_far.setdefault("began", job.began.isoformat())
        self._job = replace(job, began=as_moment(began))
        self._finished: dict[str, StepReport] = self._run_so_far.get("steps", {})
        self._steps = dict(self._finished)
        self._interruption: StepReport | None = None
        # Tried before each step until it has succeeded, so each reports its failure.
        self._prepare = cache(prepare_indices)

    def independent_step(self, name: str, work: Callable[[], int]) -> None:
        """Take a step that needs none of our indices, and whose failure interrupts no other."""
        if name not in self._finished:
            self._steps |= _attempt([name], lambda: {name: work()})
            if (step := self._steps[name])["pending"] and step["interrupted"]:
                self._interruption = step

    def step(self, name: str, work: Callable[[], int]) -> None:
        def prepared_work() -> dict[str, int]:
            self._prepare()
            return {name: work()}

        self._take([name], prepared_work)

    def aggregate(self, aggregators: Sequence[Any]) -> None:
        """Let aggregators share one read where they can; if that fails, try each alone."""
        for _, alike in groupby(aggregators, lambda own: _shared_method(own) or own):
            group = list(alike)
            step = self._take([a.name for a in group], partial(self._run, group))
            if step["error"] and not step["interrupted"] and len(group) > 1:
                for aggregator in group:
                    self._take([aggregator.name], partial(self._run, [aggregator]))

    def finish(self) -> RunReport:
        began = self._job.began.isoformat()
        report = RunReport(skipped=False, began=began, steps=self._steps)
        finished = {n: own for n, own in self._steps.items() if not own["interrupted"]}
        self._run_so_far["steps"] = finished
        last_run.save(report, self._job, self._prepare)
        return report

    def _take(self, names: list[str], work: Work) -> StepReport:
        if self._finished.keys() >= set(names):
            return self._finished[names[0]]
        if self._interruption:
            self._steps |= {n: {**self._interruption, "seconds": 0.0} for n in names}
        else:
            self._steps |= _attempt(names, work)
        if (step := self._steps[names[0]])["interrupted"]:
            self._interruption = step
        return step

    def _run(self, group: Sequence[Any]) -> Mapping[str, Any]:
        first, job = group[0], self._job
        if _shared_method(first) is None:
            require_capacity()
            start, end = (day and midnight(day) for day in (job.start, job.end))
            return {first.name: first.run(start, end, job.update_bookmark)}
        self._prepare()
        # Each step covers whatever the steps before it have stored.
        return dict(first.run_together(group, replace(job, began=now())))


def _shared_method(aggregator: Any) -> Any:
    """Give the method that an aggregator can share; one with its own ``run`` has none."""
    is_stock = (
        isinstance(aggregator, Aggregator) and type(aggregator).run is Aggregator.run
    )
    return aggregator.run_together.__func__ if is_stock else None


def _attempt(step_names: list[str], work: Work) -> dict[str, StepReport]:
    """Do some steps' shared work; each is reported with the time that all took."""
    began = time.monotonic()
    written: Mapping[str, Any] = {}
    failure = pending = None
    try:
        written = work()
    except (OutOfTimeError, SetupPendingError, WaitingError) as error:
        pending = error
    except Exception as error:
        current_app.logger.exception("Statistics: %s failed.", ", ".join(step_names))
        db.session.rollback()
        failure = error
    return {
        name: {
            "seconds": round(time.monotonic() - began, 3),
            "shared_by": len(step_names),
            "written": count if isinstance(count := written.get(name), int) else None,
            "error": f"{type(failure).__name__}: {failure}" if failure else None,
            "interrupted": isinstance(failure or pending, InterruptedRunError),
            "pending": str(pending) if pending else None,
        }
        for name in step_names
    }

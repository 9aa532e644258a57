"""Cuts long work into short Celery tasks, so that none keeps a worker from the site.

Work calls ``require_time`` wherever it could be taken up again. Once the task's time is
up, that raises, and the task sends itself anew, behind whatever has been queued meanwhile.
"""

import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from celery import current_app as celery

from ..errors import OutOfTimeError
from ..utils import Json, set_within

#: A task begins no further share after the first time, and a share stops after the second.
TASK_SECONDS: float = 120
SHARE_SECONDS: float = 60


@dataclass
class Allowance:
    deadline: float = math.inf
    carried: Json = field(default_factory=dict)
    #: If the work is not finished: the seconds until the next task is due.
    goes_on_in: float | None = None


_current: ContextVar[Allowance | None] = ContextVar("allowance", default=None)


@contextmanager
def short_task(task: Any, handed_on: Json | None) -> Iterator[Allowance]:
    """Limit the time of a task that has the argument ``carried``, if a worker runs it."""
    request, allowance = task.request, Allowance(carried=handed_on or {})
    # A job of the administration panel calls the task within one of its own.
    outer = (celery.current_worker_task or task).request
    if not (
        outer.called_directly or (outer.is_eager and celery.conf.task_always_eager)
    ):
        allowance.deadline = time.monotonic() + TASK_SECONDS
    with set_within(_current, allowance):
        yield allowance
    if allowance.goes_on_in is not None:
        kwargs = {**request.kwargs, "carried": allowance.carried}
        task.apply_async(request.args, kwargs, countdown=allowance.goes_on_in or None)


def short_share() -> AbstractContextManager[None]:
    return set_within(_current, Allowance(time.monotonic() + SHARE_SECONDS))


def carried(name: str) -> Json:
    """Give the JSON that a part of the work hands on to its next task, to read and change."""
    handed_on: Json = (_current.get() or Allowance()).carried.setdefault(name, {})
    return handed_on


def is_time_up() -> bool:
    return time.monotonic() > (_current.get() or Allowance()).deadline


def require_time() -> None:
    if (allowance := _current.get()) and is_time_up():
        allowance.goes_on_in = 0
        raise OutOfTimeError("The work goes on in another Celery task.")

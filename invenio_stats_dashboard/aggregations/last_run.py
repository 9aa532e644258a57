"""The last run's report, which also says how far the queues have been emptied."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import NotRequired, TypedDict, cast

from flask import current_app
from invenio_cache import current_cache
from redis import RedisError

from ..catalog.series import series_of
from ..errors import StatsError
from ..opensearch import state
from ..runtime.cache import cache_key
from ..utils import Json, as_day
from .job import Job

INDEXING = "index-queued-events"
_STATE, _UNSAVED = "last-run", "unsaved-report"


class StepReport(TypedDict):
    #: The time of the work that so many steps shared.
    seconds: float
    shared_by: int
    written: int | None
    error: str | None
    #: The steps after it were not tried.
    interrupted: bool
    #: What it waits for, such as the set-up or a lock. That is no error.
    pending: str | None


class RunReport(TypedDict):
    skipped: bool
    steps: dict[str, StepReport]
    #: Why it was skipped, or else when it began.
    reason: NotRequired[str]
    began: NotRequired[str]
    #: In the stored report: when the last run began that emptied the queues.
    indexed: NotRequired[str | None]


def read() -> RunReport | None:
    return cast(RunReport | None, state.read_one(_STATE) or None)


def require_success(report: Json, heading: str = "Some steps failed.") -> None:
    """Raise ``StatsError`` if a run was skipped, or with each error of its steps."""
    if report["skipped"]:
        raise StatsError(f"Nothing was aggregated. {report['reason']}")
    steps = report["steps"].items()
    if errors := [f"{name}: {step['error']}" for name, step in steps if step["error"]]:
        raise StatsError("\n".join([heading, *errors]))


def _succeeded(report: RunReport, name: str) -> bool:
    step = report["steps"].get(name)
    return step is not None and not (step["error"] or step.get("pending"))


def _indexed(report: RunReport) -> str | None:
    """A report that an earlier version stored speaks only of its own run."""
    own = report["began"] if _succeeded(report, INDEXING) else None
    return report.get("indexed", own)


def first_unindexed_day() -> date:
    """Give the first day of which some events may be queued, and so not counted."""
    if not (report := read()):
        return date.max
    return as_day(moment) if (moment := _indexed(report)) else date.min


def _last_indexed(report: RunReport, job: Job) -> str | None:
    """Say when the last run began that emptied the queues.

    After an outage, what they held back must also have been counted.
    """
    is_emptied = _succeeded(report, INDEXING)
    is_counted = _succeeded(report, series_of("usage", "delta").aggregation)
    if is_emptied and is_counted and job.moves_bookmark:
        return str(report["began"])
    before = read()
    indexed = _indexed(before) if before else None
    was_behind = indexed != (before["began"] if before else None)
    return report["began"] if is_emptied and not was_behind else indexed


def save(report: RunReport, job: Job, prepare: Callable[[], None]) -> None:
    """Where OpenSearch will not take the report, the cache keeps it for ``status``."""
    try:
        prepare()
        state.save(_STATE, {**report, "indexed": _last_indexed(report, job)})
        unsaved = None
    except Exception as error:
        current_app.logger.exception("The statistics run's report could not be stored.")
        unsaved = f"{type(error).__name__}: {error}"
    with suppress(RedisError):
        current_cache.set(cache_key(_UNSAVED), unsaved, timeout=0)


def why_unsaved() -> str | None:
    """Say why the last run could not store its report, if it could not."""
    return current_cache.get(cache_key(_UNSAVED)) or None

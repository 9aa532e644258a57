"""One whole run: index what is queued, then every aggregator, under the lock."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cache
from itertools import groupby
from typing import Any

from flask import current_app
from invenio_cache import current_cache
from invenio_db import db
from invenio_stats.proxies import current_stats
from redis import RedisError

from ..counting.shapes import Json, series_of
from ..days import as_day, midnight, now
from ..errors import InterruptedRunError, LockHeldError, SetupPendingError
from ..locks import aggregation_lock
from ..search_indices import names, state
from ..search_indices.capacity import require_capacity
from ..search_indices.client import prefixed
from ..search_indices.install import prepare_indices
from ..usage.migration.months import last_ready_day
from ..usage.migration.recovery import is_all_migrated
from .base import Aggregator
from .job import Job
from .lost_lock import recounting_if_lost
from .setup import migrate_old_months
from .usage import UsageAggregator

LAST_RUN = "last-run"
INDEXING = "index-queued-events"
MIGRATION = "migrate-usage-events"


def run_all(job: Job) -> Json:
    """Report each step's ``seconds``, ``written`` and ``error``, or that it was skipped.

    A step that waits, for the set-up or a lock, has no error, and says why it is ``pending``.
    """
    try:
        with aggregation_lock(), recounting_if_lost():
            # Tried before each step until it has succeeded, so each reports its failure.
            prepare = cache(prepare_indices)
            report = {
                "skipped": False,
                "began": job.began.isoformat(),
                "steps": _run(job, prepare),
            }
            _remember(report, job, prepare)
            return report
    except LockHeldError as error:
        current_app.logger.warning("The statistics run was skipped. %s", error)
        return {"skipped": True, "reason": str(error), "steps": {}}


def _run(job: Job, prepare: Callable[[], None]) -> Json:
    steps = _attempt([INDEXING], _index_queued_events)
    interruption = None
    for group in _groups():
        own = [aggregator.name for aggregator in group]
        is_usage = isinstance(group[0], UsageAggregator)
        if is_usage and not interruption and MIGRATION not in steps:
            steps |= _attempt([MIGRATION], lambda: _migrate(job))
            if steps[MIGRATION]["interrupted"]:
                interruption = steps[MIGRATION]
        if interruption:
            steps |= {name: {**interruption, "seconds": 0.0} for name in own}
            continue
        found = _attempt(own, _sweeping(group, job, prepare))
        first = found[own[0]]
        if first["interrupted"]:
            interruption = first
        elif first["error"] and len(group) > 1:
            # Those that shared the read may well succeed apart.
            for aggregator in group:
                found |= _attempt(
                    [aggregator.name], _sweeping([aggregator], job, prepare)
                )
        steps |= found
    return steps


def _index_queued_events() -> dict[str, int]:
    stored, waits = 0, []
    errors: list[Exception] = []
    for event_type in names.EVENT_TYPES.values():
        entry = current_stats.events[event_type]
        try:
            indexer = entry.cls(**entry.params)
            stored += indexer.run()[0]
            errors += getattr(indexer, "faults", ())
            if reason := getattr(indexer, "locked_out", None):
                waits.append(reason)
        except Exception as error:
            errors.append(error)
    if errors:
        raise errors[0]
    if waits:
        raise _WaitingError(waits[0])
    return {INDEXING: stored}


def _migrate(job: Job) -> dict[str, int]:
    if is_all_migrated():
        return {MIGRATION: 0}
    migrated = migrate_old_months(job)
    if (ready := last_ready_day(job.last_day)) < job.last_day:
        raise _WaitingError(
            f"Usage after {ready} waits for the migration of its events; "
            "see `invenio community-stats usage-events status`."
        )
    return {MIGRATION: migrated}


class _WaitingError(Exception):
    """The steps after this one can still do part of their work."""


def _shared_sweep(aggregator: Any) -> Any:
    """Give the sweep that an aggregator can share; one with its own ``run`` has none."""
    is_stock = (
        isinstance(aggregator, Aggregator) and type(aggregator).run is Aggregator.run
    )
    return aggregator.sweep.__func__ if is_stock else None


def _groups() -> Iterator[list[Any]]:
    entries = [
        current_stats.aggregations[name]
        for name in current_app.config["COMMUNITY_STATS_AGGREGATIONS"]
        if name in current_stats.aggregations
    ]
    aggregators = [entry.cls(name=entry.name, **entry.params) for entry in entries]
    for _, group in groupby(aggregators, lambda a: _shared_sweep(a) or a):
        yield list(group)


def _sweeping(
    group: Sequence[Any], job: Job, prepare: Callable[[], None]
) -> Callable[[], Mapping[str, Any]]:
    def sweep() -> Mapping[str, Any]:
        first = group[0]
        if _shared_sweep(first) is None:
            require_capacity()
            start, end = (day and midnight(day) for day in (job.start, job.end))
            return {first.name: first.run(start, end, job.update_bookmark)}
        prepare()
        # Each sweep covers whatever the steps before it have stored.
        return dict(first.sweep(group, replace(job, began=now(), migrates=False)))

    return sweep


def _attempt(step_names: list[str], work: Callable[[], Mapping[str, Any]]) -> Json:
    """Do some steps' shared work; each is reported with the time that all took."""
    began = time.monotonic()
    written: Mapping[str, Any] = {}
    failure = pending = None
    try:
        written = work()
    except (SetupPendingError, _WaitingError) as error:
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
            "error": failure and f"{type(failure).__name__}: {failure}",
            "interrupted": isinstance(failure or pending, InterruptedRunError),
            "pending": pending and str(pending),
        }
        for name in step_names
    }


def _succeeded(report: Json, name: str) -> bool:
    step = report["steps"].get(name)
    return bool(step) and not (step["error"] or step.get("pending"))


def _indexed(report: Json) -> str | None:
    """A report that an earlier version stored speaks only of its own run."""
    own = report["began"] if _succeeded(report, INDEXING) else None
    return report.get("indexed", own)


def first_unindexed_day() -> date:
    """Give the first day of which some events may be queued, and so not counted."""
    if not (report := state.read_one(LAST_RUN)):
        return date.max
    return as_day(moment) if (moment := _indexed(report)) else date.min


def _last_indexed(report: Json, job: Job) -> str | None:
    """Say when the last run began that emptied the queues.

    After an outage, what they held back must also have been counted.
    """
    is_emptied = _succeeded(report, INDEXING)
    is_counted = _succeeded(report, series_of("usage", "delta").aggregation)
    if is_emptied and is_counted and job.moves_bookmark:
        return str(report["began"])
    before = state.read_one(LAST_RUN)
    indexed = _indexed(before) if before else None
    was_behind = indexed != before.get("began")
    return report["began"] if is_emptied and not was_behind else indexed


def _remember(report: Json, job: Job, prepare: Callable[[], None]) -> None:
    """Where OpenSearch will not take the report, the cache keeps it for ``status``."""
    try:
        prepare()
        state.save(LAST_RUN, report | {"indexed": _last_indexed(report, job)})
        unsaved = None
    except Exception as error:
        current_app.logger.exception("The statistics run's report could not be stored.")
        unsaved = f"{type(error).__name__}: {error}"
    with suppress(RedisError):
        current_cache.set(_unsaved_key(), unsaved, timeout=0)


def _unsaved_key() -> str:
    return f"{prefixed('stats-community')}:unsaved-report"


def why_unsaved() -> str | None:
    """Say why the last run could not store its report, if it could not."""
    return current_cache.get(_unsaved_key()) or None

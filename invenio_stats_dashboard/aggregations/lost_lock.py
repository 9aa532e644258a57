"""Undoes the harm of a run that stalled, lost its lock, and then went on writing.

It notices at its next check, but by then a request may have replaced newer documents.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from flask import current_app

from ..catalog.series import RECORD_SERIES, series_of
from ..events import recounts, usage_log
from ..runtime.locks import owners, still_hold
from ..settings import earliest_event_day
from ..utils import today
from . import bookmarks


@contextmanager
def recounting_if_lost() -> Iterator[None]:
    """Have the next run count everything again, if a lock is gone after the block."""
    leases = owners()
    try:
        yield
    finally:
        try:
            if not still_hold(leases):
                _forget_progress()
        except Exception:
            current_app.logger.exception("The statistics run may have lost its lock.")


def _forget_progress() -> None:
    recounts.note_days(
        usage_log.events_by_day(usage_log.between(earliest_event_day(), today()))
    )
    for series in [*RECORD_SERIES, series_of("usage", "snapshot")]:
        bookmarks.delete(series.aggregation, None)

"""What a run was asked to do."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

from flask import current_app

from ..utils import now


@dataclass(frozen=True)
class Job:
    """By default: everything that is outstanding, for every scope."""

    #: Write these scopes only.
    scopes: Sequence[str] | None = None
    #: Count again from this day on, whether or not anything has changed.
    start: date | None = None
    #: Leave later days for another run.
    end: date | None = None
    update_bookmark: bool = True
    ignore_bookmark: bool = False
    #: Take on at most so many days that were never aggregated.
    catch_up_days: int | None = None
    began: datetime = field(default_factory=now)

    @property
    def last_day(self) -> date:
        return min(self.end or date.max, self.began.date())

    @property
    def moves_bookmark(self) -> bool:
        """A bookmark speaks for every scope, so a run for some cannot move it."""
        return self.update_bookmark and self.scopes is None

    @property
    def max_batches(self) -> int | None:
        """Bound the backfill and the migration too, where the catch-up is bounded."""
        if self.catch_up_days is None:
            return None
        return max(1, int(current_app.config["STATS_DASHBOARD_REINDEXING_MAX_BATCHES"]))

    def stop_after(self, reached: date) -> date:
        """Give the last day to write, for a series that is written up to a day."""
        if self.catch_up_days is None:
            return self.last_day
        limit = reached.toordinal() + max(self.catch_up_days, 1)
        return date.fromordinal(min(limit, self.last_day.toordinal()))

"""What a run was asked to do."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

from ..days import now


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

    def stop_after(self, reached: date) -> date:
        """Give the last day to write, for a series that is written up to a day."""
        if self.catch_up_days is None:
            return self.last_day
        limit = reached.toordinal() + max(self.catch_up_days, 1)
        return date.fromordinal(min(limit, self.last_day.toordinal()))

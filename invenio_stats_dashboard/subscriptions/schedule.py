"""A subscription, and the calendar period that it is owed."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from dateutil.relativedelta import relativedelta

from ..utils import DAY, bucket_end

#: The calendar unit of each frequency, and its length in months.
FREQUENCIES = {"monthly": ("month", 1), "quarterly": ("quarter", 3)}


class Period(NamedTuple):
    frequency: str
    first: date
    last: date

    @classmethod
    def holding(cls, day: date, frequency: str) -> "Period":
        unit, months = FREQUENCIES[frequency]
        last = bucket_end(day, unit)
        return cls(frequency, last + DAY - relativedelta(months=months), last)

    @property
    def previous(self) -> "Period":
        return self.holding(self.first - DAY, self.frequency)


def subscription_id(user_id: str, scope: str, own: bool) -> str:
    return f"{user_id}.{scope}.{'own' if own else 'all'}"


@dataclass(frozen=True)
class Subscription:
    user_id: str
    #: ``global``, or a community's UUID.
    scope: str
    #: Whether it is about the user's own records alone.
    own: bool
    frequency: str
    #: No period that ends on or before this day is sent, or sent again.
    done_through: date
    #: After a lasting refusal by the mail server, the day of the next attempt.
    retry_on: date | None = None

    @property
    def id(self) -> str:
        return subscription_id(self.user_id, self.scope, self.own)

    def next_period(self, today: date) -> Period:
        """Give the period of the next mail. Of several that were missed, it is the last."""
        running = Period.holding(today, self.frequency)
        ended = running.previous
        return ended if ended.last > self.done_through else running

    def is_due(self, today: date) -> bool:
        has_ended = self.next_period(today).last < today
        return has_ended and (self.retry_on or today) <= today

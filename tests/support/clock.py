"""The time as the site sees it. It stands still between the steps of a test."""

from datetime import UTC, datetime, timedelta
from functools import wraps

import time_machine

START = "2025-03-01 09:00"
# Longer than a double click, and than the overlap with which runs look for changes.
STEP = timedelta(minutes=2)


def moment(value):
    """A UTC datetime from ISO text. A bare day means its noon."""
    if isinstance(value, datetime):
        return value
    text = value if len(value) > 10 else f"{value} 12:00"
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


class Clock:
    def __init__(self):
        self._travel = None

    def set(self, value):
        self.release()
        self.now = moment(value)
        self._travel = time_machine.travel(self.now.timestamp(), tick=False)
        self._travel.start()

    def release(self):
        """Go back to the real time, until the next step."""
        if self._travel:
            self._travel.stop()
            self._travel = None

    @property
    def today(self):
        return self.now.date().isoformat()


def step(method):
    """Run a driver's method at `at`, or a little later than the step before.

    Like a request or a task, each step has its own application context.
    """

    @wraps(method)
    def wrapper(self, *args, at=None, **kwargs):
        self.clock.set(at or self.clock.now + STEP)
        with self.app.app_context():
            return method(self, *args, **kwargs)

    return wrapper

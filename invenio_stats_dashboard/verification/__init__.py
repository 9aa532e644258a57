"""A second count, from the database and the raw events, to hold the stored one to.

It is worth something only while it shares no arithmetic with the aggregators, so it
imports nothing from ``counting``. It takes the series and their columns from ``catalog``.
"""

from .findings import Difference
from .passes import verify

__all__ = ["Difference", "verify"]

"""A second count, from the database and the raw events, to hold the stored one to.

It is worth something only while it shares no arithmetic with the aggregators. Of
``counting`` it uses the names of the series and their columns, and nothing else.
"""

from .findings import Difference
from .passes import verify

__all__ = ["Difference", "verify"]

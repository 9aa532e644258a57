"""The entries of ``STATS_QUERIES``."""

from .explore import (
    ExploreAggregateQuery,
    ExploreBreakdownQuery,
    ExploreTimeseriesQuery,
)
from .progress import CommunityProgressQuery
from .series import CommunitySeriesQuery, CommunityStatsResultsQuery

__all__ = [
    "CommunityProgressQuery",
    "CommunitySeriesQuery",
    "CommunityStatsResultsQuery",
    "ExploreAggregateQuery",
    "ExploreBreakdownQuery",
    "ExploreTimeseriesQuery",
]

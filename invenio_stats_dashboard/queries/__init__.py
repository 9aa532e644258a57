"""The entries of ``STATS_QUERIES``."""

from .annotations import CommunityNotesQuery
from .explore.queries import (
    ExploreAggregateQuery,
    ExploreBreakdownQuery,
    ExploreTimeseriesQuery,
)
from .progress import CommunityProgressQuery
from .series import CommunitySeriesQuery, CommunityStatsResultsQuery

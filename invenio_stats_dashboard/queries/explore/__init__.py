"""Questions that are answered from the two logs, under any filter and grouping."""

from .queries import (
    ExploreAggregateQuery,
    ExploreBreakdownQuery,
    ExploreTimeseriesQuery,
)

__all__ = ["ExploreAggregateQuery", "ExploreBreakdownQuery", "ExploreTimeseriesQuery"]

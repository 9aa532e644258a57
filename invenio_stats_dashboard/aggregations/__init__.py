"""The aggregators find what changed, count it, write the series and move a bookmark."""

from copy import deepcopy

from ..config.statistics import COMMUNITY_STATS_AGGREGATIONS
from ..utils import Json
from .membership_aggregator import CommunityEventsIndexAggregator
from .record_aggregators import (
    CommunityRecordsDeltaAddedAggregator,
    CommunityRecordsDeltaCreatedAggregator,
    CommunityRecordsDeltaPublishedAggregator,
    CommunityRecordsSnapshotAddedAggregator,
    CommunityRecordsSnapshotCreatedAggregator,
    CommunityRecordsSnapshotPublishedAggregator,
)
from .usage_aggregators import (
    CommunityUsageDeltaAggregator,
    CommunityUsageSnapshotAggregator,
)


def register_aggregations() -> dict[str, Json]:
    """Give the nine default entries for ``STATS_AGGREGATIONS``."""
    return deepcopy(COMMUNITY_STATS_AGGREGATIONS)

"""The aggregators: find what changed, read, sweep, write, and move the bookmark."""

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

__all__ = [
    "CommunityEventsIndexAggregator",
    "CommunityRecordsDeltaAddedAggregator",
    "CommunityRecordsDeltaCreatedAggregator",
    "CommunityRecordsDeltaPublishedAggregator",
    "CommunityRecordsSnapshotAddedAggregator",
    "CommunityRecordsSnapshotCreatedAggregator",
    "CommunityRecordsSnapshotPublishedAggregator",
    "CommunityUsageDeltaAggregator",
    "CommunityUsageSnapshotAggregator",
]

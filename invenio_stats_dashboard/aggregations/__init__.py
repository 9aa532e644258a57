"""The aggregators: find what changed, read, sweep, write, and move the bookmark."""

from .membership import CommunityEventsIndexAggregator
from .records import (
    CommunityRecordsDeltaAddedAggregator,
    CommunityRecordsDeltaCreatedAggregator,
    CommunityRecordsDeltaPublishedAggregator,
    CommunityRecordsSnapshotAddedAggregator,
    CommunityRecordsSnapshotCreatedAggregator,
    CommunityRecordsSnapshotPublishedAggregator,
)
from .usage import CommunityUsageDeltaAggregator, CommunityUsageSnapshotAggregator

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

"""The facades that commands, tasks and pages call."""

from .reindexing import EventReindexingService
from .stats import CommunityStatsService

__all__ = ["CommunityStatsService", "EventReindexingService"]

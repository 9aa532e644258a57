"""The facades that commands, tasks and pages call."""

from .stats import CommunityStatsService

__all__ = ["CommunityStatsService"]

"""Index and alias names, before ``SEARCH_INDEX_PREFIX``."""

from invenio_search.utils import prefix_index

MEMBERSHIP = "stats-community-events"
STATE = "stats-community-state"
LABELS = "stats-community-labels"
CHECKPOINTS = "stats-community-checkpoints"
FIRSTS = "stats-community-firsts"
PARKED = "stats-community-parked-events"
TOOL_HITS = "stats-community-tool-hits"
METADATA_DOWNLOADS = "stats-community-metadata-downloads"
IMPORTED = "stats-community-imported"
SUBSCRIPTIONS = "stats-community-subscriptions"
BOOKMARKS = "stats-bookmarks"
REINDEXING = "stats-community-events-reindexing"

#: Ends the name of the index into which a month's events are migrated.
MIGRATED = "-v2.0.0"

#: InvenioRDM's name for each kind of usage event.
EVENT_TYPES = {"view": "record-view", "download": "file-download"}


def events_alias(kind: str) -> str:
    return f"events-stats-{EVENT_TYPES[kind]}"


def figures_alias(kind: str) -> str:
    """Name InvenioRDM's own daily figures, which its landing pages add up."""
    return f"stats-{EVENT_TYPES[kind]}"


def prefixed(name: str) -> str:
    return str(prefix_index(name))

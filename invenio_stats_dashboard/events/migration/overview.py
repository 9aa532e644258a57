"""The state of every event index, for those who watch."""

from opensearchpy import AuthorizationException

from ...opensearch.client import IF_ANY, client
from ...search_indices import names
from ...search_indices.names import prefixed
from ...utils import Json
from .. import usage_log
from . import bookmarks
from .bookmarks import RESTORING, SWITCHING, Bookmark
from .months import Month, event_counts, readable_months


def overview() -> list[Json]:
    """Describe each month, oldest first. ``current`` ones never needed a migration."""
    stored = {bookmark.month: bookmark for bookmark in bookmarks.read_all()}
    events, sizes = event_counts(), _bytes(usage_log.alias(*usage_log.KINDS))
    sizes |= _bytes(prefixed("backup-events-stats-*"))
    rows = []
    for named, is_ours in readable_months().items():
        kind, index = named.kind, named.name
        month = Month.of(kind, index) if is_ours else named
        bookmark, count = stored.get(month, Bookmark(month)), events.get(index, 0)
        rows.append(
            {
                "event_type": kind,
                "period": month.period,
                "index": month.name,
                "state": _state(index, is_ours, bookmark),
                "events": count,
                "copied": count if is_ours else min(bookmark.copied, count),
                "bytes": sizes.get(index, 0),
                "backup": month.backup if month.backup in sizes else None,
                "error": None if is_ours else bookmark.error,
                "bookmark": _position(bookmark) if month in stored else None,
            }
        )
    return sorted(rows, key=lambda row: (row["period"], row["event_type"]))


def _bytes(indices: str) -> dict[str, int]:
    """Give each index's size, or 0 where the site's user may not ask for it."""
    try:
        found = client().indices.stats(
            index=indices, metric="store", params={"ignore_unavailable": "true"}
        )
    except AuthorizationException:
        return dict.fromkeys(client().indices.get_alias(index=indices, **IF_ANY), 0)
    return {
        index: own["total"].get("store", {}).get("size_in_bytes", 0)
        for index, own in found.get("indices", {}).items()
    }


def _state(index: str, is_ours: bool, bookmark: Bookmark) -> str:
    if bookmark.phase in (SWITCHING, RESTORING):
        return "switching"
    if is_ours:
        return "migrated" if index.endswith(names.MIGRATED) else "current"
    if bookmark.error:
        return "failed"
    return "copying" if bookmark.copied else "pending"


def _position(bookmark: Bookmark) -> Json:
    return {
        "days": len(bookmark.days),
        "last_day": max(bookmark.days, default=None),
        "events": bookmark.copied,
        "updated": bookmark.updated,
    }

"""The fields that we add to a view or a download."""

from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import urlsplit

from ..breakdowns import FILE_TYPES, MAX_VALUE_LENGTH
from ..counting.shapes import Json
from ..records import file_type
from ..settings import breakdowns, own_hosts

#: A record has at most one of these, so an event holds the value and not a list.
_SINGLE = {"resource_type", "access_status", "publisher", "journal_title"}


class EventFields:
    """Makes the fields for the current settings."""

    def __init__(self) -> None:
        #: The breakdowns that an event takes from its record, and from its visitor.
        self.of_record = [b for b in breakdowns() if b.in_usage and b.in_records]
        self.of_visit = [b for b in breakdowns() if not b.in_records]
        self._own_hosts = own_hosts()

    def describing(
        self,
        event: Mapping[str, Any],
        is_restricted: bool,
        values: Mapping[str, list[str]],
        creators: list[str],
        mimetype: str | None = None,
    ) -> Json:
        """Make the fields that a record's restriction withdraws, and its opening fills."""
        fields: Json = {"is_restricted": is_restricted, "creators": creators}
        for breakdown in self.of_record:
            ids = values.get(breakdown.name, [])
            if (
                breakdown.name == FILE_TYPES
                and event.get("file_key")
                and not is_restricted
            ):
                own_type = file_type(str(event["file_key"]), mimetype)
                ids = [own_type] if own_type else []
            is_single = breakdown.event_field in _SINGLE and len(ids) <= 1
            fields[breakdown.event_field] = next(iter(ids), None) if is_single else ids
        return fields

    def placing(
        self,
        event: Mapping[str, Any],
        community_ids: Iterable[str],
        owner: str | None,
        is_draft: bool,
    ) -> Json:
        """Make the fields that stand for good."""
        return {
            "community_ids": sorted(community_ids),
            "owner": owner,
            "is_draft": is_draft,
            "referrer_host": self._referrer_host(event.get("referrer")),
        }

    def _referrer_host(self, referrer: Any) -> str | None:
        try:
            host = urlsplit(referrer).hostname if isinstance(referrer, str) else None
        except ValueError:
            return None
        host = (host or "").rstrip(".")[:MAX_VALUE_LENGTH]
        return host if host and host not in self._own_hosts else None

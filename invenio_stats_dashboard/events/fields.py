"""The fields that we add to a view or a download."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from typing import Any
from urllib.parse import urlsplit

from ..catalog.breakdowns import FILE_TYPES, MAX_VALUE_LENGTH, SINGLE_FIELDS
from ..records.database import file_type
from ..records.description import NO_RECORD, Description
from ..settings import breakdowns, own_hosts
from ..utils import Json

#: Matches a time as InvenioRDM writes it. Such times sort as text, and begin with their day.
is_invenio_time = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d", re.ASCII).fullmatch


class EventFields:
    """Makes the fields for the current settings."""

    def __init__(self) -> None:
        #: The breakdowns that an event takes from its record, and from its visitor.
        self.of_record = [b for b in breakdowns() if b.in_usage and b.in_records]
        self.of_visit = [b for b in breakdowns() if not b.in_records]
        self._own_hosts = own_hosts()

    @cached_property
    def names(self) -> frozenset[str]:
        """Name all the fields that ``describing`` and ``placing`` make."""
        return frozenset(
            self.describing({}, NO_RECORD) | self.placing({}, (), None, False)
        )

    def describing(
        self, event: Mapping[str, Any], record: Description, mimetype: str | None = None
    ) -> Json:
        """Make the fields that a record's restriction withdraws, and its opening fills."""
        fields: Json = {
            "is_restricted": record.is_restricted,
            "creators": record.creators,
        }
        file_key = not record.is_restricted and event.get("file_key")
        for breakdown in self.of_record:
            ids = record.values.get(breakdown.name, [])
            if file_key and breakdown.name == FILE_TYPES:
                own_type = file_type(str(file_key), mimetype)
                ids = [own_type] if own_type else []
            is_single = breakdown.event_field in SINGLE_FIELDS and len(ids) <= 1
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
            "referrer_host": self.referrer_host(event.get("referrer")),
        }

    def referrer_host(self, referrer: Any) -> str | None:
        host = _host_of(referrer) if isinstance(referrer, str) else None
        return host if host and host not in self._own_hosts else None


@lru_cache(maxsize=4096)
def _host_of(url: str) -> str | None:
    try:
        return (urlsplit(url).hostname or "").rstrip(".")[:MAX_VALUE_LENGTH]
    except ValueError:
        return None

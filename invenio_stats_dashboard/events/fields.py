"""The fields that we add to a view or a download."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from ..catalog.breakdowns import FILE_TYPES, SINGLE_FIELDS, Breakdown
from ..catalog.visitors import host_of
from ..records.description import NO_RECORD, Description, file_type
from ..settings import breakdowns, own_hosts
from ..utils import Json

#: Matches a time as InvenioRDM writes it. Such times sort as text, and begin with their day.
is_invenio_time = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d", re.ASCII).fullmatch


def as_stored(field: str, ids: list[str]) -> list[str] | str | None:
    return next(iter(ids), None) if field in SINGLE_FIELDS and len(ids) <= 1 else ids


def value_of(
    breakdown: Breakdown, event: Mapping[str, Any], record: Description
) -> list[str] | str | None:
    """Give what an event stores for a breakdown. A download has its own file's type."""
    ids = record.values.get(breakdown.name, [])
    if (
        breakdown.name == FILE_TYPES
        and not record.is_restricted
        # An imported download may not say which file it was of.
        and (event.get("file_key") or ("imported_from" in event and "file_id" in event))
    ):
        ids = [own] if (own := file_type(str(event.get("file_key") or ""))) else []
    return as_stored(breakdown.event_field, ids)


class EventFields:
    """Makes the fields for the current settings."""

    def __init__(self) -> None:
        #: The breakdowns that an event takes from its record, and from its visitor.
        self.of_record = [b for b in breakdowns() if b.in_usage and b.in_records]
        self.of_visit = [b for b in breakdowns() if not b.in_records]
        self.file_types = next(
            (b for b in self.of_record if b.name == FILE_TYPES), None
        )
        self._own_hosts = set(map(host_of, own_hosts()))

    @cached_property
    def names(self) -> frozenset[str]:
        """Name all the fields that enriching may set, in this format or the first."""
        made = self.describing({}, NO_RECORD) | self.placing({}, (), False)
        return frozenset([*made, "left_out", "owner", "creators"])

    def describing(self, event: Mapping[str, Any], record: Description) -> Json:
        """Make the fields that a record's restriction withdraws, and its opening fills."""
        fields: Json = {"is_restricted": record.is_restricted}
        for breakdown in self.of_record:
            fields[breakdown.event_field] = value_of(breakdown, event, record)
        if record.is_restricted and event.get("creators"):
            fields["creators"] = []
        return fields

    def placing(
        self, event: Mapping[str, Any], community_ids: Iterable[str], is_draft: bool
    ) -> Json:
        """Make the fields that stand for good."""
        return {
            "community_ids": sorted(community_ids),
            "is_draft": is_draft,
            "referrer_host": self.referrer_host(event.get("referrer")),
        }

    def referrer_host(self, referrer: Any) -> str | None:
        is_url = isinstance(referrer, str) and "//" in referrer
        host = host_of(referrer) if is_url else None
        return None if host in self._own_hosts else host

"""A breakdown: a field of records, or of visits, by which the series are split."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Label = str | dict[str, str]
#: A breakdown's name and an id.
Value = tuple[str, str]

ACCESS_STATUSES = "access_statuses"
FILE_TYPES = "file_types"
#: Not a breakdown, but the labels of ORCIDs are kept under this name.
CREATOR = "creator"

#: A record has at most one of these, so an event holds the value and not a list.
SINGLE_FIELDS = {"resource_type", "access_status", "publisher", "journal_title"}
#: Free text is cut here; OpenSearch refuses a keyword above 32 kB.
MAX_VALUE_LENGTH = 1000


@dataclass(frozen=True)
class Breakdown:
    """One entry of ``COMMUNITY_STATS_SUBCOUNT_CONFIGS``."""

    key: str
    label: Any
    fields: tuple[str, ...]
    display_fields: tuple[str, ...]
    event_field: str
    keeps_all: bool
    #: ``records``: not in usage. ``visits``: read from the event, not the record.
    only: str | None

    @classmethod
    def from_config(cls, key: str, entry: Any) -> "Breakdown":
        """Read an entry, or raise a ``ValueError`` that says what is wrong with it."""
        if not re.fullmatch(r"by_[a-z][a-z0-9_]*", key):
            raise ValueError("the name must be by_ and lower-case letters, digits or _")
        if not isinstance(entry, Mapping) or not (fields := _paths(entry.get("field"))):
            raise ValueError("it needs a 'field': a dotted path into the record")
        if entry.get("snapshot_type", "top") not in ("top", "all"):
            raise ValueError("'snapshot_type' must be 'top' or 'all'")
        if (only := entry.get("only")) not in (None, "records", "visits"):
            raise ValueError("'only' must be 'records' or 'visits'")
        name = key.removeprefix("by_")
        shown = _paths(entry.get("display_field"))
        return cls(
            key=key,
            label=entry.get("label", name),
            fields=fields,
            display_fields=shown if len(shown) == len(fields) else fields,
            event_field=fields[0]
            if only == "visits"
            else entry.get("event_field", name),
            keeps_all=entry.get("snapshot_type") == "all",
            only=only,
        )

    @property
    def name(self) -> str:
        return self.key.removeprefix("by_")

    @property
    def snapshot_key(self) -> str:
        return f"{'all' if self.keeps_all else 'top'}_{self.name}"

    @property
    def in_records(self) -> bool:
        return self.only != "visits"

    @property
    def may_be_typed(self) -> bool:
        """Say whether a value can be a text that a depositor has written."""
        return self.in_records and self.name not in (ACCESS_STATUSES, FILE_TYPES)

    @property
    def in_usage(self) -> bool:
        return self.only != "records"


def _paths(fields: Any) -> tuple[str, ...]:
    listed = fields if isinstance(fields, list | tuple) else [fields]
    return tuple(f.removesuffix(".keyword") for f in listed if f and isinstance(f, str))

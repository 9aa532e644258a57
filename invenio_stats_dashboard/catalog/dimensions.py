"""What a question can be grouped and filtered by, and where each log keeps it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .breakdowns import CREATOR
from .continents import CONTINENT_OF
from .metrics import DOWNLOADS, RECORDS


def _as_it_is(stored: Any) -> str | None:
    return stored or None


def _file_id(record: str | None, key: str | None) -> str | None:
    return f"{record}/{key}" if key else None


@dataclass(frozen=True)
class Dimension:
    name: str
    #: The fields of a usage event, and that of a membership event, if it has any.
    event_fields: tuple[str, ...]
    log_field: str | None = None
    #: Makes a row's id from what the event fields hold.
    id_of: Callable[..., str | None] = _as_it_is
    #: The name under which ``search_indices.labels`` knows its values.
    labelled_as: str | None = None
    #: It points to single records, so it reaches only those that the reader may see.
    names_records: bool = False

    def applies_to(self, log: str) -> bool:
        if log == RECORDS:
            return self.log_field is not None
        return bool(self.event_fields) and (self.name != "file" or log == DOWNLOADS)

    @property
    def is_stored_as_is(self) -> bool:
        return self.id_of is _as_it_is


_FIXED = (
    Dimension("pid", ("recid",), "record_id", names_records=True),
    Dimension("parent", ("parent_recid",), "parent_id", names_records=True),
    Dimension("file", ("recid", "file_key"), id_of=_file_id, names_records=True),
    Dimension("community", ("community_ids",), "community_id"),
    Dimension(
        "creator", ("creators",), "creators", labelled_as=CREATOR, names_records=True
    ),
    Dimension("owner", ("owner",), "owner"),
    Dimension("accessor", ("accessor",)),
    Dimension("network", ("network",)),
    Dimension("country", ("country",), labelled_as="countries"),
    Dimension("continent", ("country",), id_of=CONTINENT_OF.get),
    Dimension("referrer", ("referrer_host",)),
    Dimension(
        "access_method",
        ("is_machine",),
        id_of=lambda is_machine: "machine" if is_machine else "regular",
    ),
)

#: Those that no setting changes.
FIXED = {dimension.name: dimension for dimension in _FIXED}

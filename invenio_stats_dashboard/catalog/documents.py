"""The documents that we store, as types. ``search_indices.mappings`` is made from them.

docs/formats.md says what each field means.
"""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, NotRequired, TypedDict

from .breakdowns import Label
from .series import BASES

#: A day or a moment as ISO 8601 text. It is mapped as a date.
IsoDate = Annotated[str, "date"]
#: Marks a field that is kept, and cannot be searched.
UNMAPPED = "unmapped"


class _Hit(TypedDict, total=False):
    """InvenioRDM's fields of a view or a download; the last four are a download's."""

    timestamp: IsoDate
    recid: str
    parent_recid: str
    unique_id: str
    referrer: str | None
    via_api: bool
    bucket_id: str
    file_id: str
    file_key: str
    size: int


class QueuedEvent(_Hit, total=False):
    """A view or a download in its queue. It is never stored with these fields."""

    ip_address: str | None
    user_agent: str | None
    user_id: str | None
    session_id: str | None


class AddedFields(TypedDict, total=False):
    """What we add to an event, besides the breakdowns and the captured dimensions."""

    community_ids: list[str]
    #: Format 1 had these two on each event. They are now read from the membership log.
    owner: str | None
    creators: list[str] | None
    referrer_host: str | None
    daily_visitor_id: str
    left_out: str
    is_ranged: bool
    is_draft: bool
    is_restricted: bool
    synthetic: bool
    marks: Sequence[str]


class UsageEvent(_Hit, AddedFields, total=False):
    """A stored view or download."""

    updated_timestamp: IsoDate
    visitor_id: str
    unique_session_id: str
    country: str | None
    is_robot: bool
    is_machine: bool


class ImportedEvent(UsageEvent, total=False):
    """A hit in another system, or a count of such hits."""

    imported_from: str
    #: Of a count: ``day``, ``month``, ``year`` or ``total``.
    imported_period: str
    #: Of a count: OpenSearch's aggregations take the document for so many.
    _doc_count: Annotated[int, UNMAPPED]
    #: Of a count that was taken from InvenioRDM's own figures: its bytes.
    imported_volume: int
    is_invenio_total: bool


class ToolHit(TypedDict):
    """A view or a download by a tool such as curl. It gets the last three when placed."""

    kind: str
    timestamp: IsoDate
    updated_timestamp: IsoDate
    recid: str
    parent_recid: str
    unique_id: str
    visitor_id: str
    unique_session_id: str
    country: str | None
    via_api: bool
    daily_visitor_id: str | None
    referrer_host: str | None
    community_ids: NotRequired[list[str]]
    is_draft: NotRequired[bool]
    access_status: NotRequired[str | None]


class RecordFields(TypedDict):
    """What each membership event says of its record, as that is now."""

    community_id: str
    record_id: str
    parent_id: str
    owner: str | None
    record_created_date: IsoDate
    record_published_date: IsoDate | None
    is_deleted: bool
    deleted_date: IsoDate | None
    is_restricted: bool
    creators: list[str]
    values: Annotated[dict[str, list[str]], {"type": "object", "dynamic": True}]
    file_count: int
    data_volume: int
    files_by_type: Annotated[dict[str, list[int]], {"type": "object", "enabled": False}]


#: A day or a moment for each basis by which a record can be dated.
ByBasis = Annotated[
    dict[str, str], {"properties": {b: {"type": "date"} for b in BASES}}
]


class MembershipEvent(RecordFields):
    """A record's entry into a scope, or its removal."""

    stay: int
    event_type: Literal["add", "remove"]
    event_date: IsoDate
    #: Set when the event is stored.
    timestamp: NotRequired[IsoDate]
    updated_timestamp: NotRequired[IsoDate]
    #: The rest is on an ``add`` only.
    start_day: NotRequired[ByBasis]
    start_time: NotRequired[ByBasis]
    end_day: NotRequired[IsoDate | None]
    end_time: NotRequired[IsoDate | None]
    identifiers: NotRequired[list[str]]
    cites: NotRequired[list[str]]
    cited_by: NotRequired[list[str]]
    has: NotRequired[list[str]]
    lacks: NotRequired[list[str]]
    #: On the one version that stands for its work: when the first version was created.
    work_created: NotRequired[IsoDate | None]
    #: For the whole site only: a key for each text, in the wording that the record gives it.
    wordings: NotRequired[list[str]]


class LabelDocument(TypedDict):
    """The label of a vocabulary's entry, or else what is known of a typed text."""

    breakdown: str
    id: str
    label: Annotated[Label, UNMAPPED]
    spellings: list[str]
    is_vocabulary: NotRequired[bool]
    #: Each way in which a record has written the text, with the label that it gave.
    wordings: NotRequired[Annotated[list[list[Any]], UNMAPPED]]

"""Finding events in the usage log."""

from collections.abc import Iterable
from datetime import date, datetime

from ..catalog.documents import UsageEvent
from ..catalog.marks import DRAFT, DUPLICATE, HOSTING, MALFORMED, REASONS, ROBOT
from ..catalog.metrics import METADATA
from ..catalog.series import GLOBAL
from ..opensearch.client import counts_by_day, earliest_day
from ..opensearch.dsl import either, on_any_day, on_days, where
from ..search_indices import names
from ..search_indices.names import prefixed
from ..settings import earliest_event_day
from ..utils import Json

#: InvenioRDM's two kinds of event. Fetches of export pages are a third, in our own indices.
KINDS = tuple(names.EVENT_TYPES)
ALL_KINDS = (*KINDS, METADATA)
#: A later date is absurd, even for a server whose clock is wrong.
LAST_DAY = date(8999, 12, 31)
HAS_NO_REFERRER = either(
    where(unless=[{"exists": {"field": "referrer"}}]), {"term": {"referrer": ""}}
)


def alias(*kinds: str) -> str:
    """Name the indices of the site's own events of some kinds; by default, of all."""
    return ",".join(
        prefixed(
            f"{names.METADATA_DOWNLOADS}-*"
            if kind == METADATA
            else names.events_alias(kind)
        )
        for kind in kinds or ALL_KINDS
    )


def imported(*kinds: str) -> str:
    """Name the indices of the usage that was imported."""
    return ",".join(prefixed(f"{names.IMPORTED}-{k}-*") for k in kinds or ALL_KINDS)


def indices(*kinds: str) -> str:
    """Name all that the figures are counted from. Imported usage joins the site's here."""
    return f"{alias(*kinds)},{imported(*kinds)}"


def between(first: date | None, last: date | None) -> Json:
    return on_days("timestamp", first, last)


def plausibly_dated() -> Json:
    """Match every event but those whose date is missing or absurd."""
    return between(earliest_event_day(), LAST_DAY)


def among(days: Iterable[date]) -> Json:
    return on_any_day("timestamp", days)


def in_scope(scope: str) -> list[Json]:
    """Give the filters for the events that count for a scope."""
    return [] if scope == GLOBAL else [{"term": {"community_ids": scope}}]


def stored(comparison: str, moment: datetime) -> Json:
    """Match events by when the indexer wrote them: ``gte``, ``gt`` and so on."""
    bounds = {comparison: moment.isoformat(), "format": "strict_date_optional_time"}
    return {"range": {"updated_timestamp": bounds}}


def never_counted(kind: str) -> list[Json]:
    """Give the queries for events that only the metrics of left-out hits may count."""
    flags = ["is_robot", "is_draft", *(["via_api"] if kind == "view" else [])]
    marked = {"terms": {"marks": [MALFORMED, DUPLICATE, *REASONS]}}
    return [*({"term": {flag: True}} for flag in flags), marked]


def ignored_flag(kind: str) -> str:
    """Name the flag of the events that a landing page ignores. It counts a robot's view."""
    return "via_api" if kind == "view" else "is_robot"


def invenio_counts(kind: str, event: UsageEvent) -> bool:
    return not event.get(ignored_flag(kind))


def reason_of(event: UsageEvent, with_hosting: bool) -> str:
    """Say why an event is left out, as far as that shows on the event itself."""
    reason = ROBOT if event.get("is_robot") else event.get("left_out", "")
    if reason not in ("", HOSTING):
        return reason
    return DRAFT if event.get("is_draft") else reason if with_hosting else ""


def first_day(today: date, *filters: Json) -> date | None:
    """Give the first day that has an event; one with an absurd date is overlooked."""
    query = where(between(earliest_event_day(), today), *filters)
    return earliest_day(indices(), query, "timestamp")


def strict_from() -> date | None:
    """Give the first day whose hits were classified as they happened."""
    classified = where(plausibly_dated(), {"exists": {"field": "daily_visitor_id"}})
    return earliest_day(alias(*KINDS), classified, "timestamp")


def events_by_day(query: Json, *kinds: str) -> dict[date, int]:
    """Count the matching events of each day that has any."""
    return counts_by_day(indices(*kinds), query)

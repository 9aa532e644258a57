"""Finding events in the usage log."""

from collections.abc import Iterable
from datetime import date, datetime

from ..catalog.documents import UsageEvent
from ..catalog.marks import EXCLUDED, MALFORMED
from ..opensearch.client import buckets_by_day, earliest_day
from ..opensearch.dsl import either, on_days, where
from ..search_indices import names
from ..search_indices.names import prefixed
from ..settings import earliest_event_day
from ..utils import DAY, Json

KINDS = tuple(names.EVENT_TYPES)
#: A later date is absurd, even for a server whose clock is wrong.
LAST_DAY = date(8999, 12, 31)


def alias(*kinds: str) -> str:
    """Name the alias of views or downloads; by default, of both."""
    return ",".join(prefixed(names.events_alias(kind)) for kind in kinds or KINDS)


def between(first: date | None, last: date | None) -> Json:
    return on_days("timestamp", first, last)


def plausibly_dated() -> Json:
    """Match every event but those whose date is missing or absurd."""
    return between(earliest_event_day(), LAST_DAY)


def among(days: Iterable[date]) -> Json:
    """Match these days, which are in order."""
    runs: list[list[date]] = []
    for day in days:
        if runs and runs[-1][1] + DAY == day:
            runs[-1][1] = day
        else:
            runs.append([day, day])
    return either(*(between(*run) for run in runs))


def stored(comparison: str, moment: datetime) -> Json:
    """Match events by when the indexer wrote them: ``gte``, ``gt`` and so on."""
    bounds = {comparison: moment.isoformat(), "format": "strict_date_optional_time"}
    return {"range": {"updated_timestamp": bounds}}


def never_counted(kind: str) -> list[Json]:
    """Give the queries for events that no figure counts; ``counts`` reads the same flags."""
    flags = ["is_robot", "is_draft", *(["via_api"] if kind == "view" else [])]
    marked = {"terms": {"marks": [MALFORMED, EXCLUDED]}}
    return [*({"term": {flag: True}} for flag in flags), marked]


def counts(kind: str, event: UsageEvent) -> bool:
    is_api_view = kind == "view" and event.get("via_api")
    return not (event.get("is_robot") or event.get("is_draft") or is_api_view)


def first_day(today: date, *filters: Json) -> date | None:
    """Give the first day that has an event; one with an absurd date is overlooked."""
    query = where(between(earliest_event_day(), today), *filters)
    return earliest_day(alias(), query, "timestamp")


def events_by_day(query: Json, *kinds: str) -> dict[date, int]:
    """Count the matching events of each day that has any."""
    found = buckets_by_day(alias(*kinds), query)
    return {day: bucket["doc_count"] for day, bucket in found.items()}

"""InvenioRDM's own daily figures, as far as they hold usage whose events are gone."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import count

from ...events import usage_log
from ...events.completeness import invenio_figures_are_daily
from ...opensearch.client import groups, refresh
from ...opensearch.dsl import by_field, by_time, where
from ...search_indices import names
from ...search_indices.names import prefixed
from ...utils import Json, bucket_end
from ..landing_pages import IS_OURS
from ..rows import Row, first_second

NAME = "InvenioRDM's own figures"
_HAS_RECORD = {"exists": {"field": "recid"}}
_SUMS = {name: {"sum": {"field": name}} for name in ("count", "unique_count", "volume")}
_OF_EVENTS = {
    "sessions": {"cardinality": {"field": "unique_session_id"}},
    "volume": {"sum": {"field": "size"}},
}


def read() -> Iterator[Row]:
    """Yield what the figures have and the events lack, for each day, record and file."""
    lines = count(1)
    for kind in usage_log.KINDS:
        figures, events = prefixed(names.figures_alias(kind)), usage_log.alias(kind)
        refresh(f"{figures},{events}")
        period = "day" if invenio_figures_are_daily(kind) else "month"
        counted = where(unless=[{"term": {usage_log.ignored_flag(kind): True}}])
        theirs = where(_HAS_RECORD, usage_log.plausibly_dated(), unless=[IS_OURS])
        by_period = by_time("timestamp", period, format="strict_date")
        by_file = [by_field("recid"), by_field("file_key", with_missing=True)]
        found = groups(events, where(counted, usage_log.plausibly_dated()), by_period)
        stored = Counter({day: own["doc_count"] for (day,), own in found})
        for (day,), totals in groups(figures, theirs, by_period, inner=_SUMS):
            if totals["count"]["value"] <= stored[day]:
                continue
            first = date.fromisoformat(day)
            during = usage_log.between(first, bucket_end(first, period))
            found = groups(events, where(counted, during), *by_file, inner=_OF_EVENTS)
            left = {tuple(keys): own for keys, own in found} if stored[day] else {}
            found = groups(figures, where(theirs, during), *by_file, inner=_SUMS)
            for (record, file), own in found:
                row = Row(0, record, kind, first_second(first), period, file=file or "")
                if lost := _lost(row, own, left.get((record, file))):
                    line = next(lines)
                    yield from (replace(part, line=line) for part in lost)


def _lost(row: Row, figures: Json, events: Json | None) -> list[Row]:
    hits, unique, volume = (int(figures[name]["value"]) for name in _SUMS)
    unique = unique or hits
    if events:
        hits -= events["doc_count"]
        unique -= events["sessions"]["value"]
        volume -= int(events["volume"]["value"])
    if hits <= 0:
        return []
    # The others are counted as repeats within the sessions of these, so there must be one.
    unique = min(max(unique, 1), hits)
    found = [replace(row, hits=unique, size=volume if volume > 0 else None)]
    if hits > unique:
        found.append(replace(row, hits=hits - unique, is_in_session=True))
    return found

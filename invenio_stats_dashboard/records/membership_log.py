"""Reading the membership log."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date

from ..catalog.breakdowns import FILE_TYPES
from ..catalog.documents import MembershipEvent
from ..catalog.series import GLOBAL
from ..counting.record_deltas import Stay
from ..opensearch.client import (
    buckets_by_day,
    counts_by,
    earliest_day,
    fetch_all,
    groups,
    hits,
)
from ..opensearch.dsl import any_of, by_field, either, on_any_day, on_days, where
from ..search_indices import names
from ..search_indices.names import prefixed
from ..settings import breakdowns, page_size
from ..utils import Json, batches, optional_day

IS_ADD = {"term": {"event_type": "add"}}
IS_GLOBAL = {"term": {"community_id": GLOBAL}}
#: Works to read at a time.
_WORKS = 1000


def alias() -> str:
    return prefixed(names.MEMBERSHIP)


def events_of(field: str, ids: Iterable[str]) -> list[Json]:
    """Give the hits for the events with one of these ``parent_id`` or ``record_id``."""
    return fetch_all(alias(), where({"terms": {field: list(ids)}}))


def first_day(query: Json) -> date | None:
    """Give the day on which the oldest matching record was created."""
    return earliest_day(alias(), query, "record_created_date")


def records_with(field: str, ids: Collection[str | bool]) -> set[str]:
    """Find the records that have one of these values now, such as an owner."""
    return set(counts_by(alias(), where(IS_GLOBAL, any_of(field, ids)), "record_id"))


def values_by_record(field: str, record_ids: Collection[str]) -> dict[str, list[str]]:
    body = {
        "query": where(IS_GLOBAL, any_of("record_id", record_ids)),
        "_source": False,
        "docvalue_fields": ["record_id", field],
    }
    found = (hit["fields"] for hit in hits(alias(), body, 2000))
    return {own["record_id"][0]: own.get(field, []) for own in found}


def moves_by_day(basis: str, first: date | None, last: date) -> Counter[date]:
    """Count the stays that start on each day of a range, and those that end."""
    found: Counter[date] = Counter()
    for field in (f"start_day.{basis}", "end_day"):
        buckets = buckets_by_day(alias(), on_days(field, first, last), field)
        found.update({day: own["doc_count"] for day, own in buckets.items()})
    return found


def stays_around(
    days: Mapping[str, Collection[date]], scopes: Sequence[str] | None
) -> Iterator[dict[str, list[Stay]]]:
    """Yield all stays of the works that come or go on some days, which are given by basis.

    A few works come at a time, by scope.
    """
    fields = {f"start_day.{basis}": own for basis, own in days.items()}
    fields["end_day"] = set().union(*days.values())
    moves = either(*(on_any_day(name, own) for name, own in fields.items()))
    own = [] if scopes is None else [any_of("community_id", scopes)]
    found = groups(alias(), where(moves, *own), by_field("parent_id"))
    for works in batches((keys[0] for keys, _ in found), _WORKS):
        yield _stays(where(IS_ADD, any_of("parent_id", works), *own))


def _stays(query: Json) -> dict[str, list[Stay]]:
    found: dict[str, dict[str, Stay]] = defaultdict(dict)
    shared: dict[tuple[str, str], tuple[str, str]] = {}
    counted = [breakdown.name for breakdown in breakdowns()]
    for hit in hits(alias(), {"query": query}, page_size()):
        event: MembershipEvent = hit["_source"]
        files = (event["file_count"], event["data_volume"])
        values = {}
        for name in counted:
            for id_ in event["values"].get(name, ()):
                value = shared.setdefault((name, id_), (name, id_))
                own = name == FILE_TYPES and event["files_by_type"].get(id_)
                values[value] = (own[0], own[1]) if own else files
        starts = {b: date.fromisoformat(day) for b, day in event["start_day"].items()}
        end = optional_day(event["end_day"])
        stay = Stay(event["parent_id"], event["owner"], starts, end, *files, values)
        # By id: two writers at New Year could put one event in two indices.
        found[event["community_id"]][hit["_id"]] = stay
    return {scope: list(by_id.values()) for scope, by_id in found.items()}

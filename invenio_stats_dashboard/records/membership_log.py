"""Reading the membership log."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime

from ..catalog.breakdowns import FILE_TYPES, Breakdown
from ..catalog.documents import MembershipEvent
from ..catalog.series import BASES, GLOBAL
from ..counting.record_holdings import Stay
from ..opensearch.client import aggregate, counts_by, earliest_day, fetch_all, hits
from ..opensearch.dsl import MOST_TERMS, any_of, either, on_days, where
from ..search_indices import names
from ..search_indices.names import prefixed
from ..settings import page_size
from ..utils import Json, batches, optional_day

IS_ADD = {"term": {"event_type": "add"}}
IS_GLOBAL = {"term": {"community_id": GLOBAL}}


def alias() -> str:
    return prefixed(names.MEMBERSHIP)


def events_of(field: str, ids: Iterable[str]) -> list[Json]:
    """Give the hits for the events with one of these ``parent_id`` or ``record_id``."""
    return fetch_all(alias(), where({"terms": {field: list(ids)}}))


def scope_sizes(query: Json) -> dict[str, int]:
    """Count the matching events of each scope that has any."""
    return counts_by(alias(), query, "community_id")


def changed_since(moment: datetime) -> Json:
    return {"range": {"updated_timestamp": {"gte": moment.isoformat()}}}


def starts_or_ends(after: date, last: date) -> Json:
    days = {"gt": after.isoformat(), "lte": last.isoformat()}
    fields = ["end_day", *(f"start_day.{basis}" for basis in BASES)]
    return either(*({"range": {field: days}} for field in fields))


def first_day(query: Json) -> date | None:
    """Give the day on which the oldest matching record was created."""
    return earliest_day(alias(), query, "record_created_date")


def restricted_records() -> set[str]:
    query = where(IS_GLOBAL, {"term": {"is_restricted": True}})
    return set(counts_by(alias(), query, "record_id"))


def records_with(field: str, ids: Collection[str]) -> set[str]:
    """Find the records that have one of these owners or creators now."""
    return set(counts_by(alias(), where(IS_GLOBAL, any_of(field, ids)), "record_id"))


def values_by_record(field: str, record_ids: Collection[str]) -> dict[str, list[str]]:
    body = {
        "query": where(IS_GLOBAL, any_of("record_id", record_ids)),
        "_source": False,
        "docvalue_fields": ["record_id", field],
    }
    found = (hit["fields"] for hit in hits(alias(), body, 2000))
    return {own["record_id"][0]: own.get(field, []) for own in found}


def signatures(scopes: Collection[str], day: date) -> dict[tuple[str, str], list[int]]:
    """Sum up, by scope and basis, the stays begun by a day: any write changes the sum."""
    if not scopes:
        return {}
    begun = {basis: on_days(f"start_day.{basis}", None, day) for basis in BASES}
    writes = {"writes": {"sum": {"field": "_seq_no"}}}
    by_scope = {
        "terms": {"field": "community_id", "size": len(scopes)},
        "aggs": {"bases": {"filters": {"filters": begun}, "aggs": writes}},
    }
    found = aggregate(alias(), where(_in(scopes)), scopes=by_scope)["scopes"]
    return {
        (scope["key"], basis): [own["doc_count"], int(own["writes"]["value"])]
        for scope in found.get("buckets", ())
        for basis, own in scope["bases"]["buckets"].items()
    }


def _in(scopes: Iterable[str]) -> Json:
    return {"terms": {"community_id": sorted(scopes)}}


def stays(
    scopes: Collection[str], breakdowns: list[Breakdown]
) -> dict[str, list[Stay]]:
    """Read the stays of some scopes."""
    return _stays([_in(scopes)], breakdowns) if scopes else {}


def stays_after(
    day: date, scopes: Collection[str], breakdowns: list[Breakdown]
) -> dict[str, list[Stay]]:
    """Read the stays of those works only which have one that starts or ends after a day."""
    if not scopes:
        return {}
    query = where(_in(scopes), starts_or_ends(day, date.max))
    found: dict[str, list[Stay]] = defaultdict(list)
    for works in batches(counts_by(alias(), query, "parent_id"), MOST_TERMS):
        filters = [_in(scopes), any_of("parent_id", works)]
        for scope, own in _stays(filters, breakdowns).items():
            found[scope] += own
    return found


def _stays(filters: list[Json], breakdowns: list[Breakdown]) -> dict[str, list[Stay]]:
    found: dict[str, dict[str, Stay]] = defaultdict(dict)
    shared: dict[tuple[str, str], tuple[str, str]] = {}
    for hit in hits(alias(), {"query": where(IS_ADD, *filters)}, page_size()):
        event: MembershipEvent = hit["_source"]
        files = (event["file_count"], event["data_volume"])
        values = {}
        for breakdown in breakdowns:
            for id_ in event["values"].get(name := breakdown.name, ()):
                value = shared.setdefault((name, id_), (name, id_))
                own = name == FILE_TYPES and event["files_by_type"].get(id_)
                values[value] = (own[0], own[1]) if own else files
        starts = {b: date.fromisoformat(day) for b, day in event["start_day"].items()}
        end = optional_day(event["end_day"])
        stay = Stay(event["parent_id"], event["owner"], starts, end, *files, values)
        # By id: two writers at New Year could put one event in two indices.
        found[event["community_id"]][hit["_id"]] = stay
    return {scope: list(by_id.values()) for scope, by_id in found.items()}

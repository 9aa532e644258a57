"""Operations on one whole index. Unlike a search, none overlooks a closed or lost one."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress

from opensearchpy import AuthorizationException, TransportError

from ...errors import SearchEngineError, StatsError
from ...opensearch import replicas
from ...opensearch.bulk import BulkWriter, action
from ...opensearch.client import (
    SLOW,
    aggregate,
    buckets_by_day,
    client,
    count,
    get_many,
    pages,
    refresh,
    whole,
)
from ...opensearch.dsl import either, where
from ...opensearch.install import add_fields
from ...runtime.locks import check_leases
from ...settings import page_size
from ...utils import Json, as_day
from .. import usage_log
from .bookmarks import Signature

#: Stands for a day in the case of events with no date, or an absurd one.
UNDATED = "undated"

#: How long an index is kept for the searches that began while it was in the alias.
SEARCH_PATIENCE_SECONDS: float = 30

_BLOCK = "index.blocks.write"


class MigrationError(StatsError):
    """One month cannot be migrated, or put back; it is left as it was."""


def aliases_of(index: str) -> Json | None:
    """Give an index's aliases with their definitions; None if there is no such index."""
    found = client().indices.get_alias(index=index, ignore=404)
    return dict(found[index]["aliases"]) if index in found else None


def exists(index: str) -> bool:
    return aliases_of(index) is not None


def mappings_of(index: str) -> Json:
    return dict(client().indices.get_mapping(index=index)[index]["mappings"])


def settings_of(index: str) -> Json:
    found = client().indices.get_settings(index=index, flat_settings=True)
    return dict(found[index]["settings"])


def uuid_of(index: str) -> str:
    return str(settings_of(index)["index.uuid"])


def replicas_of(index: str) -> Json:
    own = settings_of(index)
    return {n: own[f"index.{n}"] for n in replicas.SETTINGS if f"index.{n}" in own}


def size(index: str) -> int:
    refresh(index)
    return int(whole(client().count(index=index, request_timeout=SLOW))["count"])


def signatures(index: str) -> dict[str, Signature]:
    """Give the signature of each day that has events, in order."""
    total, plausible = size(index), usage_log.plausibly_dated()
    writes = {"sum": {"field": "_seq_no"}}
    undated = {"filter": where(unless=[plausible]), "aggs": {"writes": writes}}
    days = buckets_by_day(index, plausible, writes=writes)
    buckets = {day.isoformat(): bucket for day, bucket in days.items()}
    buckets[UNDATED] = aggregate(index, where(), undated=undated)["undated"]
    found = {
        day: [bucket["doc_count"], int(bucket["writes"]["value"])]
        for day, bucket in buckets.items()
        if bucket.get("doc_count")
    }
    if total and not found:
        raise MigrationError(f"{index} vanished while it was being read.")
    return found


def among(days: list[str]) -> Json:
    """Match the events of these days, which are in order."""
    dated = [as_day(day) for day in days if day != UNDATED]
    parts = [usage_log.among(dated)] if dated else []
    if UNDATED in days:
        parts.append(where(unless=[usage_log.plausibly_dated()]))
    return either(*parts)


def is_blocked(index: str) -> bool:
    return bool(settings_of(index).get(_BLOCK) == "true")


def block(index: str) -> None:
    """Refuse writes. Unlike the setting, this call waits for those under way."""
    if is_blocked(index):
        return
    # A user who may not lift the block must not set it. This changes nothing.
    unblock(index)
    answer = client().indices.add_block(
        index=index, block="write", request_timeout=SLOW
    )
    _require(answer, f"block writes to {index}")


def unblock(index: str) -> None:
    configure(index, {_BLOCK: None})


def configure(index: str, settings: Json) -> None:
    client().indices.put_settings(index=index, body=settings, request_timeout=SLOW)


def clone(index: str, target: str, is_writable: bool = False) -> None:
    """Make a twin of a blocked index, with no alias; the two share their files."""
    settings = {f"index.{name}": value for name, value in replicas_of(index).items()}
    answer = client().indices.clone(
        index=index,
        target=target,
        body={"settings": settings | ({_BLOCK: None} if is_writable else {})},
        params={"timeout": f"{SLOW}s"},
        request_timeout=2 * SLOW,
    )
    _require(answer, f"clone {index} to {target}")
    if size(target) != size(index):
        raise MigrationError(f"The clone {target} differs from {index}.")


def missing_from(other: str, index: str) -> Iterator[list[str]]:
    """Yield, page by page, the ids of an index's events that another lacks."""
    size(index)
    for page in pages(index, {"query": where(), "_source": False}, page_size()):
        check_leases()
        ids = [hit["_id"] for hit in page]
        present = get_many(other, ids, _source=False)
        if missing := [id_ for id_ in ids if id_ not in present]:
            yield missing


def add_events(index: str, source: str, events: Iterable[tuple[str, Json]]) -> int:
    """Write some of another index's events, each given with its id, and count them."""
    added = 0
    with BulkWriter() as bulk:
        for id_, event in events:
            if not added:
                add_fields(index, mappings_of(source)["properties"])
            bulk.add(action("index", index, id_, event))
            added += 1
    refresh(index)
    return added


def discard(index: str, kept_in: str) -> None:
    """Delete an index, once every one of its events has been found in another.

    No other function deletes one, but for the switch, which compares the events whole.
    """
    if not exists(index):
        return
    if not exists(kept_in):
        # An alias would not do, since it may lead back to this index.
        missing = size(index)
    elif _is_failed_clone(index, kept_in):
        missing = 0
    else:
        missing = sum(map(len, missing_from(kept_in, index)))
    if missing:
        raise MigrationError(
            f"{index} is kept, because {missing:,} of its events are not in {kept_in}."
        )
    client().indices.delete(index=index, ignore=404, request_timeout=SLOW)


def _is_failed_clone(index: str, source: str) -> bool:
    """A clone that could not start, as on a full disk, would keep the cluster red."""
    if settings_of(index).get("index.resize.source.uuid") != uuid_of(source):
        return False
    try:
        count(index, where())
    except SearchEngineError:
        return True
    except TransportError as error:
        if error.status_code != 503:
            raise
        return True
    return False


def change_aliases(*actions: Json) -> None:
    """Make all of these changes at once, or none."""
    answer = client().indices.update_aliases(
        body={"actions": actions}, request_timeout=SLOW
    )
    _require(answer, "change the aliases")


def move_aliases(source: str, target: str) -> None:
    """Give the target all aliases of the source, at once."""
    aliases = aliases_of(source) or {}
    change_aliases(
        *({"remove": {"index": source, "alias": name}} for name in aliases),
        *({"add": {"index": target, "alias": n, **d}} for n, d in aliases.items()),
    )


def _require(answer: Json, what: str) -> None:
    if not (answer["acknowledged"] and answer.get("shards_acknowledged", True)):
        raise MigrationError(f"OpenSearch did not {what} in time.")


def wait_for_searches(index: str) -> None:
    """Let the searches under way end: one whose index vanishes silently lacks it."""
    deadline = time.monotonic() + SEARCH_PATIENCE_SECONDS
    with suppress(AuthorizationException):
        running = _searches()
        while (running or _is_scrolled(index)) and time.monotonic() < deadline:
            time.sleep(0.05)
            running &= _searches()
        return
    time.sleep(SEARCH_PATIENCE_SECONDS / 6)


def _searches() -> set[str]:
    found = client().tasks.list(actions="indices:data/read/*search*")
    return {task for node in found["nodes"].values() for task in node["tasks"]}


def _is_scrolled(index: str) -> bool:
    found = client().indices.stats(index=index, metric="search")["_all"]["total"]
    return bool(found.get("search", {}).get("open_contexts"))

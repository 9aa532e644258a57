"""The hits of curl, wget and their like: robots to InvenioRDM, machines to COUNTER.

They have indices of their own, which only COUNTER reports read. A hit holds none of its
record's metadata, so a restriction has nothing to withdraw from it.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from typing import Any

from flask import current_app
from invenio_stats.processors import flag_robots

from ..catalog.documents import ToolHit, UsageEvent
from ..opensearch import state
from ..opensearch.bulk import action, write
from ..opensearch.client import earliest_day, pages
from ..opensearch.dsl import where
from ..search_indices import names
from ..search_indices.names import prefixed
from ..search_indices.templates import configured_kinds
from ..utils import Json, as_day, as_moment, now
from . import user_agents
from .enrichment import Enricher

#: Nothing else is stored, whatever a site's builders and preprocessors have added.
_OF_THE_VISIT = sorted(ToolHit.__required_keys__ - {"kind"})
#: Hits that the builders passed on plain, and that have yet to get their communities.
_UNPLACED = where(unless=[{"exists": {"field": "is_draft"}}])


def alias() -> str:
    return prefixed(names.TOOL_HITS)


def _words() -> list[str]:
    given = current_app.config["COMMUNITY_STATS_COUNTER_TOOLS"] or ()
    words = given.split(",") if isinstance(given, str) else given
    return [word for word in (str(word).strip() for word in words) if word]


def _is_robot(agent: str) -> bool:
    return bool(flag_robots({"user_agent": agent})["is_robot"])


def is_tool(agent: Any) -> bool:
    """A crawler that merely mentions the library which it is built on stays a robot."""
    if not (isinstance(agent, str) and (words := _words())):
        return False
    rest, found = re.subn("|".join(map(re.escape, words)), "tool", agent, flags=re.I)
    is_named_so = user_agents.kind_of(agent) == user_agents.kind_of(rest) == "robot"
    is_crawler = is_named_so or _is_robot(rest)
    return bool(found) and _is_robot(agent) and not is_crawler


def without_robot_filter(preprocessors: Iterable[Callable]) -> list[Callable]:
    """Leave the anonymiser, and the site's own filters, in force."""
    return [p for p in preprocessors if getattr(p, "func", p) is not flag_robots]


def _placing(event: Mapping[str, Any]) -> Json:
    if "is_draft" not in event:
        return {}
    return {
        "community_ids": event.get("community_ids", []),
        "is_draft": event["is_draft"],
        # Should the record be opened, its past hits go by the status that it gets.
        "access_status": None
        if event.get("is_restricted")
        else event.get("access_status"),
    }


def index_action(kind: str, id_: str, event: UsageEvent) -> bytes:
    """Make the write for an anonymised event, under the id that InvenioRDM would give it."""
    kept = {name: event.get(name) for name in _OF_THE_VISIT}
    index = f"{alias()}-{as_day(event['timestamp']).year}"
    return action("index", index, id_, {"kind": kind, **kept, **_placing(event)})


def place_plain_hits() -> int:
    """Give the hits that lack them the communities of their time, and count those hits."""
    enricher, placed = Enricher(), 0
    for page in pages(alias(), {"query": _UNPLACED}, 1000):
        enricher.prepare(hit["_source"]["recid"] for hit in page)
        changes = [{"doc": _placing(enricher.changes(hit["_source"]))} for hit in page]
        write(
            action("update", hit["_index"], hit["_id"], body, retry_on_conflict=3)
            for hit, body in zip(page, changes, strict=True)
        )
        placed += len(page)
    return placed


def first_unplaced_day() -> date | None:
    return earliest_day(alias(), _UNPLACED, "timestamp")


def _state_id(kind: str) -> str:
    return f"tool-hits:{kind}"


def note_keeping(kind: str) -> None:
    """Record since when views or downloads are kept without a break."""
    is_noted = bool(state.read_one(_state_id(kind)))
    if _words() and not is_noted:
        state.save(_state_id(kind), {"since": now().isoformat(timespec="seconds")})
    elif is_noted and not _words():
        write([state.delete_action(_state_id(kind))])


def kept_since() -> datetime | None:
    kinds = configured_kinds()
    found = state.read(*map(_state_id, kinds)).values()
    if not found or len(found) < len(kinds):
        return None
    return max(as_moment(each["since"]) for each in found)

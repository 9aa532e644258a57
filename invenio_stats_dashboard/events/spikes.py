"""Days on which one visitor or one record makes an implausible share of the hits."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import chain
from operator import attrgetter
from typing import TypedDict

from flask import current_app

from ..catalog.series import GLOBAL
from ..counting.repeats import Hit
from ..opensearch import state
from ..utils import DAY, Json, today

_KIND = "spikes"


class Spike(TypedDict):
    #: ``visitor`` or ``record``, and that one's id.
    kind: str
    id: str
    community_id: str
    #: Its hits in that scope, and all of that day's there.
    hits: int
    day_hits: int


def find_spikes(hits: Sequence[Hit], scope_names: Sequence[str]) -> list[Spike]:
    """Look through a day's hits. A record is not blamed for a flagged visitor's."""
    found: list[Spike] = []
    left = hits
    for kind in ("visitor", "record"):
        rule = current_app.config["COMMUNITY_STATS_SUSPICIOUS"][kind]
        if not rule or len(left) < rule["hits"]:
            continue
        id_of = attrgetter(kind)
        counts = Counter(map(id_of, left))
        busy = {id_ for id_, count in counts.items() if count >= rule["hits"]}
        if not busy:
            continue
        totals = Counter(chain.from_iterable(hit.scopes for hit in hits))
        of_busy = (hit for hit in left if id_of(hit) in busy)
        own = Counter((id_of(hit), scope) for hit in of_busy for scope in hit.scopes)
        flagged: list[Spike] = [
            {
                "kind": kind,
                "id": id_,
                "community_id": scope_names[scope],
                "hits": count,
                "day_hits": totals[scope],
            }
            for (id_, scope), count in own.items()
            if count >= max(rule["hits"], rule["share"] * totals[scope])
        ]
        blamed = {spike["id"] for spike in flagged}
        left = [hit for hit in left if id_of(hit) not in blamed]
        found += sorted(flagged, key=lambda spike: (spike["id"], spike["community_id"]))
    return found


def stored_spikes() -> dict[str, list[Spike]]:
    """Give what the runs have found, by the day as text."""
    return {doc["day"]: doc["spikes"] for doc in state.read_kind(_KIND).values()}


def save_action(day: date, spikes: list[Spike]) -> bytes:
    id_ = f"{_KIND}:{day}"
    if not spikes:
        return state.delete_action(id_)
    return state.save_action(id_, {"kind": _KIND, "day": day, "spikes": spikes})


def described(
    by_day: dict[str, list[Spike]], first: date, last: date
) -> Iterator[Json]:
    """Yield a range's spikes, newest first, each with the command that excludes it."""
    for day in sorted(by_day, reverse=True):
        if first.isoformat() <= day <= last.isoformat():
            for spike in by_day[day]:
                yield {
                    "date": day,
                    **spike,
                    "share": round(spike["hits"] / spike["day_hits"], 3),
                    "exclude": f"invenio community-stats exclude --{spike['kind']}-id "
                    f"{shlex.quote(spike['id'])} --start-date {day} --end-date {day}",
                }


def suspicious_days(first: date | None = None, last: date | None = None) -> list[Json]:
    """List each suspect once a day, with the site's figures if it stands out there."""
    last = last or today()
    found: dict[tuple[str, str, str], Json] = {}
    for spike in described(stored_spikes(), first or last - 89 * DAY, last):
        key = (spike["date"], spike["kind"], spike["id"])
        if key not in found or spike["community_id"] == GLOBAL:
            found[key] = spike
    return list(found.values())

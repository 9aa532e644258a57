"""Days with implausible usage: of one visitor, of one record, or a wave from many addresses.

Nothing here changes a figure. Each finding comes with the rule that would exclude it.
"""

import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cache
from itertools import chain
from operator import attrgetter
from statistics import median_low
from typing import NotRequired, TypedDict

from flask import current_app

from ..catalog.series import GLOBAL
from ..counting.repeats import Hit
from ..opensearch import state
from ..utils import DAY, Json, as_day, days_between, today
from .exclusions import COUNTRY, NO_REFERRER, RECORD, REFERRER, VISITOR

_KIND = "spikes"
#: A wave is held to so many days before it, and not looked for until there are the fewest.
_USUAL_DAYS, _FEWEST_DAYS = 90, 7
#: The field of the exclusion for each kind of spike.
FIELDS = {
    "visitor": VISITOR,
    "record": RECORD,
    "country": COUNTRY,
    "referrer": REFERRER,
}


class Spike(TypedDict):
    #: One of ``FIELDS``, and that one's id.
    kind: str
    id: str
    community_id: str
    #: Its hits in that scope, and all of that day's there.
    hits: int
    day_hits: int
    #: Of a wave.
    visitors: NotRequired[int]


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


def day_document(day: date, hits: Sequence[Hit], scopes: Sequence[str]) -> Json | None:
    """Sum a day up: its spikes, and the visitors and hits of each large origin."""
    if not hits:
        return None
    origins = defaultdict(list)
    rule = current_app.config["COMMUNITY_STATS_SUSPICIOUS"].get("wave")
    for hit in hits if rule else ():
        if hit.country:
            origins[f"country:{hit.country}"].append(hit.visitor)
        if not hit.has_referrer:
            origins[f"referrer:{NO_REFERRER}"].append(hit.visitor)
    # A smaller origin is no wave, and as a usual level it hardly differs from none.
    large = {
        origin: [visitors, len(own)]
        for origin, own in origins.items()
        if (visitors := len(set(own))) * rule["factor"] > rule["visitors"]
        or 100 * len(own) >= len(hits)
    }
    found = {"spikes": find_spikes(hits, scopes), "hits": len(hits), "origins": large}
    return {"kind": _KIND, "day": day.isoformat(), **found}


def stored_days(days: Sequence[date]) -> dict[date, Json]:
    found = state.read(*(f"{_KIND}:{day}" for day in days))
    return {as_day(document["day"]): document for document in found.values()}


def save_action(day: date, document: Json | None) -> bytes:
    id_ = f"{_KIND}:{day}"
    return state.save_action(id_, document) if document else state.delete_action(id_)


def stored_spikes() -> dict[str, list[Spike]]:
    """Give the spikes and the waves of each day that has any, by the day as text."""
    days = {as_day(own["day"]): own for own in state.read_kind(_KIND).values()}
    every = days_between(min(days), max(days)) if days else []
    documents = [days.get(day, {}) for day in every]

    @cache
    def levels(origin: str) -> tuple[list[int], list[int]]:
        """Give each day's visitors from an origin, and its hits from elsewhere."""
        own = [d.get("origins", {}).get(origin, (0, 0)) for d in documents]
        others = [d.get("hits", 0) - o[1] for d, o in zip(documents, own, strict=True)]
        return [visitors for visitors, _ in own], others

    found = {
        own["day"]: [*own["spikes"], *_waves(own, number, levels)]
        for number, own in enumerate(documents)
        if own
    }
    return {day: spikes for day, spikes in found.items() if spikes}


def _waves(
    day: Json, number: int, levels: Callable[[str], tuple[list[int], list[int]]]
) -> Iterator[Spike]:
    """Hold a day, of which ``number`` came before, to the usual levels of those."""
    rule = current_app.config["COMMUNITY_STATS_SUSPICIOUS"].get("wave")
    if not rule or number < _FEWEST_DAYS:
        return
    before = slice(max(number - _USUAL_DAYS, 0), number)
    large = (
        own for own in day.get("origins", {}).items() if own[1][0] >= rule["visitors"]
    )
    for origin, (visitors, hits) in sorted(large):
        # Nearly always this settles it, and no median is needed.
        if visitors < rule["factor"] * min(levels(origin)[0][before]):
            continue
        usual, elsewhere = (median_low(own[before]) for own in levels(origin))
        # On a day when the whole site is busy, each origin may be so too.
        growth = max(1, (day["hits"] - hits) / max(elsewhere, 1))
        if visitors >= rule["factor"] * usual * growth:
            kind, _, id_ = origin.partition(":")
            yield {
                "kind": kind,
                "id": id_,
                "community_id": GLOBAL,
                "hits": hits,
                "day_hits": day["hits"],
                "visitors": visitors,
            }


def described(
    by_day: dict[str, list[Spike]], first: date, last: date
) -> Iterator[Json]:
    """Yield a range's spikes, newest first, each with the command that excludes it."""
    for day in sorted(by_day, reverse=True):
        if first.isoformat() <= day <= last.isoformat():
            for spike in by_day[day]:
                option = FIELDS[spike["kind"]].replace("_", "-")
                yield {
                    "date": day,
                    **spike,
                    "share": round(spike["hits"] / spike["day_hits"], 3),
                    "exclude": f"invenio community-stats exclude --{option} "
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

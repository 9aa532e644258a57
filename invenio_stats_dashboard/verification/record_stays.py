"""A record as the database has it, and its stays as the log does."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, NamedTuple

from ..catalog.breakdowns import FILE_TYPES
from ..records import membership_log
from ..records.database import Version, Work
from ..settings import daily_from_year
from ..utils import Json, T, as_moment, midnight


class Stay(NamedTuple):
    added: datetime
    removed: datetime | None


@dataclass(slots=True)
class Record:
    """A version as the database has it, with the stays that only the log knows."""

    parent: str
    owner: str | None
    created: datetime
    published: date | None
    deleted: datetime | None
    is_restricted: bool
    values: dict[str, list[str]]
    creators: list[str]
    #: Their number and bytes: in all, and by type.
    files: tuple[int, int]
    files_by_type: dict[str, list[int]]
    stays: dict[str, list[Stay]] = field(default_factory=dict)

    def days(self, scope: str, basis: str) -> Iterator[tuple[date, date | None]]:
        """Yield the first day and the day of leaving of each stay that counts."""
        for number in range(len(self.stays.get(scope, ()))):
            starts, end = self.moments(scope, number)
            if basis in starts:
                yield starts[basis].date(), end.date() if end else None

    def moments(
        self, scope: str, number: int
    ) -> tuple[dict[str, datetime], datetime | None]:
        """Give a stay's beginning on each basis where it counts, and its end."""
        added, removed = self.stays[scope][number]
        end = min((m for m in (removed, self.deleted) if m), default=None)
        day = self.published or self.created.date()
        day = day if day.year >= daily_from_year() else date(day.year, 1, 1)
        first = {"created": self.created, "added": added, "published": midnight(day)}
        starts = dict.fromkeys(first, added) if number else first
        if end:
            starts = {
                b: min(m, end) for b, m in starts.items() if m.date() <= end.date()
            }
        return starts, end

    def shares(self) -> Iterator[tuple[tuple[str, str], Any]]:
        """Yield each of its values, with the files and bytes that count under it."""
        for name, ids in self.values.items():
            for id_ in ids:
                is_type = name == FILE_TYPES and id_ in self.files_by_type
                yield (name, id_), self.files_by_type[id_] if is_type else self.files


def record_of(work: Work, version: Version) -> Record:
    described = version.description
    by_type: dict[str, list[int]] = {}
    for file in () if described.is_restricted else version.files:
        if file.type:
            share = by_type.setdefault(file.type, [0, 0])
            share[0] += 1
            share[1] += file.size
    return Record(
        work.id,
        work.owner,
        version.created,
        version.published,
        version.deleted,
        described.is_restricted,
        {name: list(map(sys.intern, ids)) for name, ids in described.values.items()},
        described.creators,
        (len(version.files), sum(file.size for file in version.files)),
        by_type,
    )


def group_stays(
    hits: list[Json],
) -> tuple[dict[str, list[dict[str, Json]]], list[Json]]:
    """Give one record's stays by scope, each as its hits by type; and the surplus hits.

    Of two events for one fact, that under the proper id stays.
    """
    stays: dict[str, dict[int, dict[str, Json]]] = defaultdict(dict)
    surplus = []
    for hit in sorted(hits, key=lambda h: (h["_id"] != _proper_id(h), h["_index"])):
        event = hit["_source"]
        try:
            as_moment(event["event_date"])
            scope, number = str(event["community_id"]), int(event["stay"])
            kind = {"add": "add", "remove": "remove"}[event["event_type"]]
        except (AttributeError, KeyError, TypeError, ValueError):
            surplus.append(hit)
            continue
        if stays[scope].setdefault(number, {}).setdefault(kind, hit) is not hit:
            surplus.append(hit)
    return {s: [own[n] for n in sorted(own)] for s, own in stays.items()}, surplus


def _proper_id(hit: Json) -> str:
    names = ("record_id", "community_id", "stay", "event_type")
    return ":".join(str(hit["_source"].get(name)) for name in names)


def stay_of(hits: dict[str, Json]) -> Stay:
    moments = {kind: as_moment(h["_source"]["event_date"]) for kind, h in hits.items()}
    return Stay(moments.get("add") or moments["remove"], moments.get("remove"))


def grouped(things: Iterable[T], key: Callable[[T], Any]) -> dict[Any, list[T]]:
    """List the things under their keys. Any other key has an empty list."""
    found = defaultdict(list)
    for thing in things:
        found[key(thing)].append(thing)
    return found


def events_by_record(record_ids: list[str]) -> dict[str, list[Json]]:
    hits = membership_log.events_of("record_id", record_ids)
    return grouped(hits, lambda hit: hit["_source"]["record_id"])


def likeliest_join(
    work: Work, scope: str, logged: Mapping[str, list[Json]]
) -> datetime:
    """Date a work's entry into a community, for a version whose event is lost."""
    if accepted := work.communities.get(scope):
        return accepted
    for version in work.versions:
        stays = group_stays(logged[version.id])[0].get(scope)
        if stays and stays[-1].keys() == {"add"}:
            added = stay_of(stays[-1]).added
            return added if added > version.created else work.versions[0].created
    return work.updated

"""What the log should say about a work, given what it says and what the database does."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from itertools import starmap
from typing import Any

from ..catalog.documents import MembershipEvent, RecordFields
from ..catalog.series import GLOBAL
from ..opensearch.labels import wording_key
from ..utils import Json, as_day, as_moment, digest, midnight
from .database import Version, Work

#: When a stay began, and when it ended by a removal.
Span = tuple[datetime, datetime | None]
#: What the record series take from an event, besides its days.
_COUNTED = ("owner", "values", "file_count", "data_volume", "files_by_type")


def event_id(event: MembershipEvent) -> str:
    """Give the id that any process would, so that no event is written twice."""
    return "{record_id}:{community_id}:{stay}:{event_type}".format_map(event)


def spans_of(events: Iterable[MembershipEvent]) -> dict[tuple[str, str], list[Span]]:
    """Give the logged stays, in order, by record and scope."""
    moments: dict[tuple[str, str, int], Json] = defaultdict(dict)
    for event in events:
        stay = (event["record_id"], event["community_id"], event["stay"])
        moments[stay][event["event_type"]] = as_moment(event["event_date"])
    spans = defaultdict(list)
    for (record, scope, _), found in sorted(moments.items(), key=lambda item: item[0]):
        spans[record, scope].append(
            (found.get("add") or found["remove"], found.get("remove"))
        )
    return spans


def expected_events(
    work: Work,
    logged: list[MembershipEvent],
    now: datetime,
    watched_since: datetime | None,
    daily_from_year: int,
) -> Iterator[MembershipEvent]:
    """Yield every event of a work: the logged ones brought up to date, and new ones.

    ``watched_since`` is when the log was last known to be complete, if ever.
    """
    spans = spans_of(logged)
    # A work's first events for the site are written last, so they prove the others.
    is_new = not any(scope == GLOBAL for _, scope in spans)
    seen = work.updated if is_new or not _has_seen_update(work, logged) else now
    born = work.versions[0].created
    is_backfill = is_new and (watched_since is None or born < watched_since)
    for scope in sorted({GLOBAL, *work.communities, *(scope for _, scope in spans)}):
        is_member = scope == GLOBAL or scope in work.communities
        lasts = [own[-1] for (_, s), own in spans.items() if s == scope]
        joined = min((start for start, end in lasts if end is None), default=None)
        is_open = joined is not None
        joined = joined or work.communities.get(scope)
        joined = joined or (born if scope == GLOBAL or is_backfill else seen)
        for version in work.versions:
            own = list(spans.get((version.id, scope), ()))
            is_unlogged = (version.id, GLOBAL) not in spans
            if not own and is_open and is_unlogged and version.created < seen:
                # Published, unseen, while the work was still a member.
                own.append((max(joined, version.created), None))
            is_in = bool(own) and own[-1][1] is None
            if is_member and not is_in:
                left = own[-1][1] if own else None
                own.append((max(joined, version.created, left or joined), None))
            elif is_in and not is_member:
                own[-1] = (own[-1][0], max(seen, own[-1][0]))
            yield from _events(work, version, scope, own, daily_from_year)


def _has_seen_update(work: Work, logged: list[MembershipEvent]) -> bool:
    """Say whether the parent's last update is known not to be a change of membership.

    Otherwise it dates such a change better than the clock does after an outage. An event
    of that very moment may be one of several, of which the others were refused.
    """
    return any(as_moment(e["timestamp"]) >= work.updated for e in logged) and not any(
        as_moment(e["event_date"]) == work.updated and e["community_id"] != GLOBAL
        for e in logged
    )


def _events(
    work: Work, version: Version, scope: str, spans: list[Span], daily_from_year: int
) -> Iterator[MembershipEvent]:
    files_by_type: dict[str, list[int]] = {}
    if not version.description.is_restricted:
        for file in version.files:
            if file.type:
                count, size = files_by_type.get(file.type, (0, 0))
                files_by_type[file.type] = [count + 1, size + file.size]
    described: RecordFields = {
        "community_id": scope,
        "record_id": version.id,
        "parent_id": work.id,
        "owner": work.owner,
        "record_created_date": version.created.isoformat(),
        "record_published_date": _text(version.published),
        "is_deleted": version.deleted is not None,
        "deleted_date": _text(version.deleted),
        "is_restricted": version.description.is_restricted,
        "creators": version.description.creators,
        "values": version.description.values,
        "file_count": len(version.files),
        "data_volume": sum(file.size for file in version.files),
        "files_by_type": files_by_type,
    }
    for number, (added, removed) in enumerate(spans):
        end = min(filter(None, (removed, version.deleted)), default=None)
        starts = _starts(version, number, added, end, daily_from_year)
        yield {
            **described,
            "identifiers": [*version.links.identifiers, *work.identifiers],
            "cites": version.links.cites if scope == GLOBAL else [],
            "cited_by": version.links.cited_by,
            "wordings": wordings_of(version) if scope == GLOBAL else [],
            "has": version.description.has,
            "lacks": version.description.lacks,
            "work_created": work.created_if_shown_by(version),
            "stay": number,
            "event_type": "add",
            "event_date": added.isoformat(),
            "start_day": {basis: at.date().isoformat() for basis, at in starts.items()},
            "start_time": {basis: at.isoformat() for basis, at in starts.items()},
            "end_day": _text(end and end.date()),
            "end_time": _text(end),
        }
        if removed:
            yield {
                **described,
                "stay": number,
                "event_type": "remove",
                "event_date": removed.isoformat(),
            }


def changed_days(
    before: Mapping[str, MembershipEvent], changed: Mapping[str, MembershipEvent]
) -> dict[str, set[date]]:
    """Give by basis the days whose deltas may differ once these events, by id, are logged.

    A work counts by all its versions, so its later days in that scope are among them.
    """
    works = {(e["parent_id"], e["community_id"]) for e in changed.values()}
    moves: dict[tuple[str, ...], tuple[set[Any], ...]] = defaultdict(
        lambda: (set(), set())
    )
    for side, events in enumerate((before, {**before, **changed})):
        for id_, event in events.items():
            if (work := (event["parent_id"], event["community_id"])) in works:
                counted = digest([id_, *map(event.get, _COUNTED)])
                for basis, start in event.get("start_day", {}).items():
                    moves[basis, *work][side].add((start, counted, "start"))
                    if end := event.get("end_day"):
                        moves[basis, *work][side].add((end, counted, "end"))
    found: dict[str, set[date]] = defaultdict(set)
    for (basis, *_), (old, new) in moves.items():
        if old != new:
            first = min(old ^ new)[0]
            found[basis].update(as_day(day) for day, *_ in old | new if day >= first)
    return found


def wordings_of(version: Version) -> list[str]:
    return sorted(starmap(wording_key, version.description.texts.items()))


def _starts(
    version: Version, number: int, added: datetime, end: datetime | None, from_year: int
) -> dict[str, datetime]:
    """Give a stay's beginning by basis, but not where it ends before it starts."""
    starts = dict.fromkeys(("created", "added", "published"), added)
    if number == 0:
        starts["created"] = version.created
        published = version.published or version.created.date()
        if published.year < from_year:
            published = published.replace(month=1, day=1)
        starts["published"] = midnight(published)
    # A stay starts on a day, so one that ends earlier on that day still came and went.
    return {
        basis: min(at, end or at)
        for basis, at in starts.items()
        if end is None or at.date() <= end.date()
    }


def _text(value: date | None) -> str | None:
    return value.isoformat() if value else None

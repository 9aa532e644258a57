"""The counting rules, by brute force: every document is recounted from the facts.

Nothing here is incremental or fast, and nothing comes from the package.
"""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime

from .metadata import (
    AFFILIATIONS,
    FUNDERS,
    LANGUAGES,
    LICENCES,
    RESOURCE_TYPES,
    SUBJECTS,
)

ALL = ("resource_types", "access_statuses", "rights", "file_types")
TOP = ("languages", "subjects", "publishers", "periodicals", "funders")
TOP += ("affiliations", "formats")
RECORD_BREAKDOWNS = (*ALL, *TOP, "affiliations_creator", "affiliations_contributor")
USAGE_BREAKDOWNS = (*ALL, *TOP, "countries", "referrers")
FIRST_YEAR_WITH_DAYS = 2010
NEVER_TYPED = ("access_statuses", "file_types", "countries", "referrers")
ENTRIES = RESOURCE_TYPES | LANGUAGES | LICENCES | SUBJECTS | AFFILIATIONS | FUNDERS


@dataclass(eq=False)
class Version:
    parent: str
    owner: str
    created: datetime
    published: str
    values: dict  # breakdown -> set of ids, as they are now
    files: dict  # name -> size
    restricted: bool = False
    deleted: datetime | None = None
    texts: set = field(
        default_factory=set
    )  # (breakdown, id, spelling) as it is typed now


@dataclass
class Membership:
    parent: str
    community: str
    joined: datetime
    left: datetime | None = None


@dataclass(eq=False)
class Hit:
    time: datetime
    version: Version
    visitor: str
    file: str | None  # None for a view
    values: dict  # the record's at that moment
    country: str | None = None
    referrer_host: str | None = None
    reason: str | None = None  # why it is left out
    is_ranged: bool = False
    is_old: bool = False  # stored without the package, so its visitor lasts an hour

    @property
    def person(self):
        return self.visitor, self.time.date(), self.is_old and (self.time.hour,)

    @property
    def session(self):
        return self.version, self.file, self.visitor, self.time.date(), self.time.hour


@dataclass
class Stay:
    version: Version
    start: date
    end: date


def extension(name):
    return name.rpartition(".")[2]


def record_values(version, breakdown):
    if version.restricted and breakdown != "access_statuses":
        return set()
    return version.values[breakdown]


def hit_values(hit, breakdown):
    if breakdown == "countries":
        return {hit.country} - {None}
    if breakdown == "referrers":
        return {hit.referrer_host} - {None}
    if hit.version.restricted and breakdown != "access_statuses":
        return set()
    if hit.version.restricted:
        return hit.version.values[breakdown]
    if breakdown == "file_types" and hit.file:
        return {extension(hit.file)}
    return hit.values[breakdown]


def publication_day(text):
    year, month, day = [*map(int, text.split("/")[0].split("-")), 1, 1][:3]
    return date(year, month, day) if year >= FIRST_YEAR_WITH_DAYS else date(year, 1, 1)


def has(version, item):
    """An item is (breakdown, id), or None for the totals."""
    return item is None or item[1] in record_values(version, item[0])


def parents(versions, item):
    """The parents that count under an item, each with whether it has files."""
    return {
        (v.parent, any(other.files for other in versions if other.parent == v.parent))
        for v in versions
        if has(v, item)
    }


def classes(with_files):
    return {
        "with_files": with_files.count(True),
        "metadata_only": with_files.count(False),
    }


def record_figures(versions, parent_list, item):
    versions = [v for v in versions if has(v, item)]
    sizes = [
        size
        for v in versions
        for name, size in v.files.items()
        if item is None or item[0] != "file_types" or item[1] == extension(name)
    ]
    return {
        "records": classes([bool(v.files) for v in versions]),
        "parents": classes([with_files for _, with_files in parent_list]),
        "files": {"file_count": len(sizes), "data_volume": sum(sizes)},
    }


def record_changes(stays, first, last, item):
    gained, lost = [], []
    for day in {s.start for s in stays} | {s.end for s in stays}:
        if first <= day <= last:
            morning = parents(
                [s.version for s in stays if s.start < day <= s.end], item
            )
            noon = parents([s.version for s in stays if s.start <= day <= s.end], item)
            night = parents([s.version for s in stays if s.start <= day < s.end], item)
            gained += [*(noon - morning), *(night - noon)]
            lost += [*(morning - noon), *(noon - night)]
    came = [s.version for s in stays if first <= s.start <= last]
    went = [s.version for s in stays if first <= s.end <= last]
    added, removed = (
        record_figures(came, gained, item),
        record_figures(went, lost, item),
    )
    return {key: {"added": added[key], "removed": removed[key]} for key in added}


def total(counts):
    return sum(map(total, counts.values())) if isinstance(counts, dict) else counts


def ranked(items, rank):
    return sorted(items, key=lambda item: (-total(rank(item)), item["id"]))


@dataclass
class Model:
    limit: int = 20
    versions: list = field(default_factory=list)
    memberships: list = field(default_factory=list)
    hits: list = field(default_factory=list)  # those that count
    left_out: list = field(default_factory=list)

    def public(self, breakdown, items):
        """The items that an answer may show. `PublishedModel` knows which."""
        return items

    def spells(self, version, scope):
        """When a version entered and left a scope, oldest first."""
        if scope == "global":
            return [(version.created, None)]
        return [
            (max(m.joined, version.created), m.left)
            for m in self.memberships
            if (m.parent, m.community) == (version.parent, scope)
            and (m.left is None or m.left > version.created)
        ]

    def stays(self, scope, basis):
        for v in self.versions:
            for n, (entered, left) in enumerate(self.spells(v, scope)):
                start = entered.date()
                if n == 0 and basis == "created":
                    start = v.created.date()
                if n == 0 and basis == "published":
                    start = publication_day(v.published)
                end = min((t.date() for t in (left, v.deleted) if t), default=date.max)
                if start <= end:
                    yield Stay(v, start, end)

    def record_items(self, breakdown, figures, is_delta=False):
        ids = {id_ for v in self.versions for id_ in record_values(v, breakdown)}
        counted = {id_: figures((breakdown, id_)) for id_ in ids}
        items = [
            {"id": id_, **counts} for id_, counts in counted.items() if total(counts)
        ]
        items = ranked(items, lambda item: item["records"])
        limit = None if breakdown in ALL else self.limit
        # In a snapshot, nothing moves up into the place of a text that was taken down.
        return self.public(breakdown, items if is_delta else items[:limit])[:limit]

    def record_delta(self, scope, basis, first, last):
        stays = list(self.stays(scope, basis))

        def figures(item):
            return record_changes(stays, first, last, item)

        return {
            "period_start": str(first),
            "period_end": str(last),
            **figures(None),
            "uploaders": len(
                {s.version.owner for s in stays if first <= s.start <= last}
            ),
            "subcounts": {
                f"by_{b}": self.record_items(b, figures, True)
                for b in RECORD_BREAKDOWNS
            },
        }

    def record_snapshot(self, scope, basis, day):
        present = [
            s.version for s in self.stays(scope, basis) if s.start <= day < s.end
        ]

        def figures(item):
            return record_figures(present, parents(present, item), item)

        return {
            "snapshot_date": str(day),
            **{f"total_{key}": counts for key, counts in figures(None).items()},
            "total_uploaders": len({v.owner for v in present}),
            "subcounts": {
                f"all_{b}" if b in ALL else f"top_{b}": self.record_items(b, figures)
                for b in RECORD_BREAKDOWNS
            },
        }

    def hits_in(self, scope, first, last, are_left_out=False):
        return [
            hit
            for hit in (self.left_out if are_left_out else self.hits)
            if first <= hit.time.date() <= last
            and any(
                entered <= hit.time and (left is None or hit.time < left)
                for entered, left in self.spells(hit.version, scope)
            )
        ]

    def opens_session(self, hit):
        return not any(
            h.time < hit.time and h.session == hit.session for h in self.hits
        )

    def stands_for_its_session(self, hit):
        """Of a hit that is left out: InvenioRDM has a count that we lack because of it."""
        earlier = [h for h in self.left_out if h.time < hit.time]
        return not any(h.session == hit.session for h in [*self.hits, *earlier])

    def sizes(self, hits):
        """What each download sent. A file that is read in ranges was sent once."""
        return [
            h.version.files[h.file]
            for h in hits
            if h.file and (not h.is_ranged or self.opens_session(h))
        ]

    def usage_figures(self, hits, distinct=True):
        def count(values):
            return len(set(values)) if distinct else None

        def figures(hits):
            return {
                "total_events": len(hits),
                "unique_count": sum(map(self.opens_session, hits)),
                "unique_visitors": len({h.person for h in hits}),
                "unique_records": count(h.version for h in hits),
                "unique_parents": count(h.version.parent for h in hits),
            }

        downloads = [h for h in hits if h.file]
        return {
            "view": figures([h for h in hits if not h.file]),
            "download": {
                **figures(downloads),
                "unique_files": count((h.version, h.file) for h in downloads),
                "total_volume": sum(self.sizes(downloads)),
            },
        }

    def usage_items(self, hits, breakdown, distinct=True):
        """Every value's item, in the order of the ids."""
        items = []
        for id_ in sorted({id_ for h in hits for id_ in hit_values(h, breakdown)}):
            own = [h for h in hits if id_ in hit_values(h, breakdown)]
            items.append({"id": id_, **self.usage_figures(own, distinct)})
        return items

    def largest(self, items, kind):
        used = [item for item in items if item[kind]["total_events"]]
        return ranked(used, lambda item: item[kind]["unique_count"])[: self.limit]

    def usage_delta(self, scope, first, last, rolled_up):
        hits, subcounts = self.hits_in(scope, first, last), {}
        for b in USAGE_BREAKDOWNS:
            items = self.public(b, self.usage_items(hits, b, distinct=not rolled_up))
            kept = self.largest(items, "view") + self.largest(items, "download")
            subcounts[f"by_{b}"] = [item for item in items if b in ALL or item in kept]
        return {
            "period_start": str(first),
            "period_end": str(last),
            "totals": self.usage_figures(hits),
            "subcounts": subcounts,
        }

    def usage_snapshot(self, scope, day):
        hits, subcounts = self.hits_in(scope, date.min, day), {}
        for b in USAGE_BREAKDOWNS:
            items = self.usage_items(hits, b)
            if b in ALL:
                subcounts[f"all_{b}"] = self.public(b, items)
            else:
                subcounts[f"top_{b}"] = {
                    f"by_{kind}": self.public(b, self.largest(items, kind))
                    for kind in ("view", "download")
                }
        return {
            "snapshot_date": str(day),
            "totals": self.usage_figures(hits),
            "subcounts": subcounts,
        }


class PublishedModel(Model):
    """Shows a typed text only while a public record has it, and as most of them spell it."""

    def public(self, breakdown, items):
        shown = []
        for item in items:
            spellings = Counter(
                spelled
                for v in self.versions
                for *value, spelled in v.texts
                if value == [breakdown, item["id"]] and not (v.deleted or v.restricted)
            )
            if spellings:
                usual = min(spellings, key=lambda s: (-spellings[s], s))
                shown.append(item | {"id": usual})
            elif breakdown in NEVER_TYPED or item["id"] in ENTRIES:
                shown.append(item)
        return shown

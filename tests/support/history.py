"""Generated histories, and a player that tells each to the site and to the model."""

from dataclasses import dataclass
from datetime import timedelta

from hypothesis import strategies as st

from .clock import moment
from .model import ENTRIES, Hit, Membership, PublishedModel, Version, extension

# A Sunday evening, so that histories cross a week, a month, a quarter and a year.
START = "2024-12-29 21:00"
COMMUNITIES = ("alpha", "beta")
REFERRER_HOSTS = {
    None: None,
    "http://localhost/search?q=ice": None,
    "https://one.example/a?b=c": "one.example",
    "https://one.example/d": "one.example",
    "https://www.one.example/": "one.example",
    "http://192.0.2.5:8888/lab": None,
    "https://three.example": "three.example",
    "https://two.example/": "two.example",
}
#: Ways to make a request, each with the reason for which it is left out.
MANNERS = {
    None: ({}, None),
    "ranged": ({"headers": {"Range": "bytes=0-0"}}, None),
    "head": ({"method": "HEAD"}, "not_read"),
    "prefetch": ({"headers": {"Sec-Purpose": "prefetch"}}, "not_read"),
    "robot": ({"agent": "kube-probe/1.29"}, "robot"),
}
#: The value that each other spelling counts under.
SAME = {"ICE": "ice", "example  university": "org-1"}


def pick(*values):
    return st.sampled_from(values)


def some(*values):
    return st.lists(pick(*values), max_size=3, unique=True)


fields = st.fixed_dictionaries(
    {
        "resource_type": pick("dataset", "image", "software"),
        "languages": some("eng", "deu", "fra"),
        "subjects": some("subject-1", "subject-2", "ice", "ICE", "rock"),
        "rights": some("cc-by-4.0", "cc0-1.0", "Own terms"),
        "funders": some("funder-1", "funder-2", "Small Trust"),
        "affiliations": st.lists(
            pick("org-1", "org-2", "Field Station", "example  university"), max_size=3
        ),
        "contributor_affiliations": some("org-1", "org-2", "Museum"),
        "formats": some("audio", "paper", "tape"),
        "publisher": pick("Press A", "Press B", "Press C", None),
        "journal": pick("Journal A", "Journal B", "Journal C", None),
        "publication_date": pick(
            *("2024-12-30", "2025-01-02", "2025", "2024-12", "2024-11-05/2025"),
            *("2008-06-15", "2010-07", "2030-01-01"),
        ),
    }
)
files = pick({"a.pdf": 3}, {}, {"a.pdf": 5, "b.csv": 70}, {"b.csv": 900, "c.csv": 1})
index = st.integers(0, 5)
hit = st.tuples(
    pick("first", "second", "third"),
    pick(None, 0, 1),  # a view, or a download of the file with this number
    pick("BR", "DE", "JP", None),
    pick(*REFERRER_HOSTS),
    pick(None, None, None, *MANNERS),
)
hits = st.lists(hit, min_size=2, max_size=5)
# What becomes of past events when a record is edited, restricted and opened again
# depends on when the runs were, so each work is given one kind of change only.
deposit = st.tuples(
    st.just("deposit"),
    pick("fixed", "edited", "restricted"),
    pick("depositor", "second-depositor"),
    fields,
    files,
    some(*COMMUNITIES),
)
action = st.one_of(
    st.tuples(st.just("move"), index, pick(*COMMUNITIES)),
    st.tuples(st.just("new_version"), index, fields, files),
    st.tuples(st.just("change"), index, fields),
    st.tuples(st.just("move"), index, pick(*reversed(COMMUNITIES))),
    st.tuples(st.just("delete_or_restore"), index),
    st.tuples(st.just("arrive_late"), index, hits, st.floats(0, 1)),
    deposit,
)


@dataclass(frozen=True)
class Turn:
    """Something happens to the records, visitors come, and perhaps a run follows."""

    minutes_later: int
    action: tuple
    visited: int
    hits: list
    run: bool


def turns(actions, size):
    pause = pick(7, 50, 400, 1300)
    turn = st.builds(Turn, pause, actions, index, hits, pick(False, False, False, True))
    return st.lists(turn, min_size=size, max_size=size)


# Only a few are played, so each must be eventful and reach the new year.
histories = st.builds(list.__add__, turns(deposit, 3), turns(action, 15)).filter(
    lambda history: (
        2 <= sum(turn.run for turn in history) <= 6
        and len({turn.action[0] for turn in history}) >= 5
        and sum(turn.minutes_later for turn in history) > 3 * 24 * 60
    )
)


def values_of(record):
    return {
        breakdown: {SAME.get(text, text) for text in texts}
        for breakdown, texts in words_of(record).items()
    }


def words_of(record):
    """A record's breakdown values, in the words in which the test described it."""
    said = record.fields
    creators = set(said.get("affiliations", ()))
    contributors = set(said.get("contributor_affiliations", ()))
    status = "open" if record.files else "metadata-only"
    return {
        "resource_types": {said.get("resource_type", "dataset")},
        "access_statuses": {"restricted" if said.get("restricted") else status},
        "file_types": set(map(extension, record.files)),
        "publishers": {said.get("publisher")} - {None},
        "periodicals": {said.get("journal")} - {None},
        "affiliations": creators | contributors,
        "affiliations_creator": creators,
        "affiliations_contributor": contributors,
        **{
            name: set(said.get(name, ()))
            for name in ("rights", "languages", "subjects", "funders", "formats")
        },
    }


class Player:
    def __init__(self, site, limit):
        self.site, self.model = site, PublishedModel(limit)
        self.pairs, self.kinds = [], {}
        site.clock.set(moment(START) - timedelta(hours=1))
        self.communities = {slug: site.community(slug) for slug in COMMUNITIES}
        site.run()  # From here on, events are enriched as they happen.

    def play(self, turn):
        self.wait(minutes=turn.minutes_later)
        name, *arguments = turn.action
        getattr(self, name)(*arguments)
        self.visit(turn.visited, turn.hits)

    def wait(self, **duration):
        self.site.clock.set(self.site.clock.now + timedelta(**duration))

    def choose(self, number, kinds=("fixed", "edited", "restricted")):
        """A record that is not deleted, with the model's version of it."""
        live = [
            (record, version)
            for record, version in self.pairs
            if not version.deleted and self.kinds[record.parent] in kinds
        ]
        return live[number % len(live)] if live else (None, None)

    def published(self, record):
        day, now = record.fields["publication_date"], self.site.clock.now
        version = Version(record.parent, record.owner, now, day, {}, record.files)
        self.describe(record, version)
        self.model.versions.append(version)
        self.pairs.append((record, version))

    def describe(self, record, version):
        version.values = values_of(record)
        version.texts = {
            (breakdown, SAME.get(text, text), text)
            for breakdown, texts in words_of(record).items()
            for text in texts
            if SAME.get(text, text) not in ENTRIES
        }
        version.published = record.fields["publication_date"]
        version.restricted = record.fields.get("restricted", False)

    def deposit(self, kind, owner, fields, files, slugs):
        ids = [self.communities[slug] for slug in slugs]
        record = self.site.deposit(ids, owner=owner, files=files, **fields)
        self.kinds[record.parent] = kind
        self.published(record)
        now = self.site.clock.now
        self.model.memberships += [Membership(record.parent, id_, now) for id_ in ids]

    def new_version(self, number, fields, files):
        record, _ = self.choose(number)
        if record:
            self.published(self.site.new_version(record, files, **fields))

    def change(self, number, fields):
        record, version = self.choose(number, ("edited", "restricted"))
        if record:
            if self.kinds[record.parent] == "restricted":
                fields = {"restricted": not version.restricted}
            self.site.edit(record, **fields)
            self.describe(record, version)
            if fields == {"restricted": False}:
                for hit in self.model.hits + self.model.left_out:
                    if hit.version is version:
                        hit.values = version.values

    def move(self, number, slug):
        (record, _), community = self.choose(number), self.communities[slug]
        if not record:
            return
        for m in self.model.memberships:
            if (m.parent, m.community, m.left) == (record.parent, community, None):
                self.site.remove(record, community)
                m.left = self.site.clock.now
                return
        self.site.add(record, community)
        now = self.site.clock.now
        self.model.memberships.append(Membership(record.parent, community, now))

    def delete_or_restore(self, number):
        record, version = self.pairs[number % len(self.pairs)]
        (self.site.restore if version.deleted else self.site.delete)(record)
        version.deleted = None if version.deleted else self.site.clock.now

    def hit(
        self,
        version,
        time,
        visitor,
        file_number,
        country,
        referrer,
        manner=None,
        **facts,
    ):
        names = list(version.files)
        is_download = names and file_number is not None
        file = names[file_number % len(names)] if is_download else None
        request, reason = MANNERS[manner]
        # Another address or user agent makes another visitor.
        known_as = visitor, country, request.get("agent")
        host = REFERRER_HOSTS[referrer]
        hit = Hit(time, version, known_as, file, version.values, country, host, **facts)
        hit.reason, hit.is_ranged = reason, manner == "ranged"
        (self.model.left_out if reason else self.model.hits).append(hit)
        who = {"visitor": visitor, "country": country, "referrer": referrer}
        return file, who | request

    def visit(self, number, hits):
        """Hits 20 seconds apart: double clicks, but none that InvenioRDM overwrites."""
        record, version = self.choose(number)
        for details in hits if record else ():
            at = self.site.clock.now + timedelta(seconds=20)
            file, who = self.hit(version, at, *details)
            if file:
                self.site.download(record, file, at=at, **who)
            else:
                self.site.view(record, at=at, **who)

    def arrive_late(self, number, hits, share):
        """Plain events from some time since the record's publication turn up now."""
        record, version = self.choose(number, ("fixed",))
        if not record:
            return
        age = (self.site.clock.now - version.created).total_seconds()
        at = version.created + timedelta(seconds=int(age * share))
        events = []
        for details in hits:
            # Everything else happens on a multiple of 20 seconds.
            while at.second % 20 == 0 or any(h.time == at for h in self.model.hits):
                at += timedelta(seconds=1)
            file, who = self.hit(version, at, *details[:4], is_old=True)
            if file:
                events.append(self.site.plain_download(record, at, file, **who))
            else:
                events.append(self.site.plain_view(record, at, **who))
        self.site.store(events)

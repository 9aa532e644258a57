"""The reference workload: seeded records and events, and what they must add up to."""

import hashlib
import random
import textwrap
import uuid
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from itertools import accumulate, product
from operator import attrgetter

from invenio_stats_dashboard.utils import midnight
from tests.support.visits import BROWSER

RESOURCE_TYPES = [f"type-{n}" for n in range(12)]
LANGUAGES = [f"l{n:02}" for n in range(25)]
LICENCES = [f"licence-{n}" for n in range(8)]
AFFILIATIONS = [f"org-{n}" for n in range(800)]
FUNDERS = [f"funder-{n}" for n in range(100)]
PUBLISHERS = [f"Publisher {n}" for n in range(40)]
JOURNALS = [f"Journal {n}" for n in range(200)]
EXTENSIONS = ["pdf", "csv", "zip", "txt", "png", "json"]
COUNTRIES = ["".join(pair) for pair in product("ABCDEFGHIJKLM", repeat=2)][:150]
REFERRERS = [None, *(f"site{n}.example" for n in range(60))]

_FROM_THE_INDEXER = (
    "is_robot",
    "is_machine",
    "country",
    "visitor_id",
    "unique_session_id",
)
REPEAT_SHARE = 0.15
POPULARITY_EXPONENT = 0.8


@dataclass(frozen=True)
class Size:
    records: int = 20_000
    communities: int = 100
    events: int = 2_000_000
    keywords: int = 5000
    #: The events span this many days up to yesterday; the deposits, two years more.
    days: int = 365

    def scaled(self, scale: float) -> "Size":
        counts = (self.records, self.communities, self.events, self.keywords)
        return Size(*(max(1, round(count * scale)) for count in counts), self.days)


@dataclass
class File:
    key: str
    size: int
    id: uuid.UUID


@dataclass
class Work:
    id: str
    uuid: uuid.UUID
    owner: int
    communities: list[str]


@dataclass
class Record:
    id: str
    uuid: uuid.UUID
    bucket: uuid.UUID
    work: Work
    created: datetime
    published: date
    files: list[File]
    #: By the name of the event's field.
    values: dict = field(default_factory=dict)
    was_viewed: bool = False

    @property
    def scopes(self) -> list[str]:
        return ["global", *self.work.communities]


class Workload:
    def __init__(self, size: Size, seed: int = 1) -> None:
        self.size, self.seed = size, seed
        self.random = random.Random(seed)
        self._weights: dict[int, list[float]] = {}
        self.last_day = datetime.now(UTC).date() - timedelta(days=1)
        self.first_day = self.last_day - timedelta(days=size.days - 1)
        self.subjects = [f"subject-{n}" for n in range(size.keywords)]
        self.communities = [str(self._uuid()) for _ in range(size.communities)]
        start = midnight(self.first_day) - timedelta(days=730)
        span = (730 + size.days) * 86400
        moments = sorted(self.random.randrange(span) for _ in range(size.records - 1))
        self.records: list[Record] = []
        for second in (0, *moments):
            self.records.append(self.record(start + timedelta(seconds=second)))
        ranks = self.random.sample(range(1, size.records + 1), size.records)
        self._popularity = list(accumulate(r**-POPULARITY_EXPONENT for r in ranks))
        #: What the events made so far add up to, by scope and figure.
        self.usage: Counter[tuple[str, str]] = Counter()
        self.unique_views: Counter[date] = Counter()

    def _uuid(self) -> uuid.UUID:
        return uuid.UUID(int=self.random.getrandbits(128), version=4)

    def _pid(self) -> str:
        text = "".join(self.random.choices("0123456789abcdefghjkmnpqrstvwxyz", k=10))
        return f"{text[:5]}-{text[5:]}"

    def _zipf(self, values: list, count: int = 1) -> list:
        """Draw up to `count` distinct values, the first ones most often."""
        if len(values) not in self._weights:
            ranks = range(1, len(values) + 1)
            self._weights[len(values)] = list(accumulate(1 / rank for rank in ranks))
        weights = self._weights[len(values)]
        drawn = self.random.choices(values, cum_weights=weights, k=count)
        return list(dict.fromkeys(drawn))

    def record(
        self, created: datetime, is_new: bool = False, files: int = 0, authors: int = 0
    ) -> Record:
        """Make a record; unless it is a new work, one in ten is a later version."""
        pick = self.random
        if self.records and not is_new and pick.random() < 0.1:
            work = pick.choice(self.records).work
        else:
            communities = self._zipf(self.communities, pick.randint(1, 2))
            work = Work(self._pid(), self._uuid(), pick.randint(1, 2000), communities)
        own = [
            File(
                f"file{number}.{self._zipf(EXTENSIONS)[0]}",
                int(pick.lognormvariate(13, 2)) + 1,
                self._uuid(),
            )
            for number in range(files or pick.choice((0, 1, 1, 1, 1, 1, 2, 2, 2, 3)))
        ]
        people = range(max(self.size.records * 3 // 2, authors, 4))
        age = pick.randrange(30 * 365) if pick.random() < 0.2 else pick.randrange(30)
        values = {
            "resource_type": self._zipf(RESOURCE_TYPES)[0],
            "access_status": "open" if own else "metadata-only",
            "rights": self._zipf(LICENCES),
            "file_types": sorted({file.key.split(".")[1] for file in own}),
            "languages": self._zipf(LANGUAGES),
            "subjects": self._zipf(self.subjects, pick.randint(1, 5)),
            "publisher": self._zipf(PUBLISHERS)[0],
            "journal_title": self._zipf(JOURNALS)[0] if pick.random() < 0.3 else None,
            "funders": self._zipf(FUNDERS, pick.randint(0, 2)),
            "affiliations": self._zipf(AFFILIATIONS, authors or pick.randint(1, 3)),
            "creators": [
                f"Group {number}"
                for number in pick.sample(people, authors or pick.randint(1, 4))
            ],
        }
        published = created.date() - timedelta(days=age)
        ids = (self._pid(), self._uuid(), self._uuid())
        return Record(*ids, work, created, published, own, values)

    def events(self) -> Iterator[tuple[str, Record, dict]]:
        """Yield the workload's plain events, day by day, each with its kind and record."""
        for number in range(self.size.days):
            start = midnight(self.first_day + timedelta(days=number))
            share = (self.size.events + number) // self.size.days
            yield from self.visits(self.popular(share, start), start, 24)

    def popular(self, count: int, before: datetime) -> list[Record]:
        """Draw by their popularity from the records that were there at a moment."""
        among = bisect_left(self.records, before, key=attrgetter("created"))
        weights = self._popularity[:among]
        return self.random.choices(
            self.records[: len(weights)], cum_weights=weights, k=count
        )

    def visits(
        self,
        records: list[Record],
        start: datetime,
        hours: int,
        only_first_views: bool = False,
    ) -> Iterator[tuple[str, Record, dict]]:
        """Yield as many events as there are records; some repeat the one before."""
        pick = self.random
        event: dict = {}
        kind, record, moment, session = "", records[0], start, ""
        for drawn in records:
            later = moment + timedelta(seconds=pick.randint(10, 90))
            is_repeat = (
                event
                and not only_first_views
                and pick.random() < REPEAT_SHARE
                and later.hour == moment.hour
            )
            if is_repeat:
                moment = later
            else:
                record, session = drawn, hashlib.sha224(pick.randbytes(12)).hexdigest()
                moment = start + timedelta(seconds=pick.randrange(hours * 3600))
                kind, event = self._visit(record, session, only_first_views)
            event = {**event, "timestamp": moment.replace(tzinfo=None).isoformat()}
            self.unique_views[moment.date()] += kind == "view" and not is_repeat
            is_first_view = kind == "view" and not record.was_viewed
            record.was_viewed |= is_first_view
            for scope in record.scopes:
                self.usage[scope, f"{kind}.total_events"] += 1
                self.usage[scope, f"{kind}.unique_count"] += not is_repeat
                self.usage[scope, "download.total_volume"] += event.get("size", 0)
                self.usage[scope, "view.unique_records"] += is_first_view
            yield kind, record, event

    def _visit(self, record: Record, session: str, is_view: bool) -> tuple[str, dict]:
        referrer = self._zipf(REFERRERS)[0]
        event = {
            "recid": record.id,
            "parent_recid": record.work.id,
            "referrer": referrer and f"https://{referrer}/",
            "via_api": False,
            "is_robot": False,
            "is_machine": False,
            "country": self._zipf(COUNTRIES)[0],
            "visitor_id": hashlib.sha224(session.encode()).hexdigest(),
            "unique_session_id": session,
            "unique_id": f"ui_{record.id}",
        }
        # Nine records in ten have files, so a third of all events are downloads.
        if is_view or not record.files or self.random.random() > 1 / 3 / 0.9:
            return "view", event
        file = self.random.choice(record.files)
        return "download", event | {
            "bucket_id": str(record.bucket),
            "file_id": str(file.id),
            "file_key": file.key,
            "size": file.size,
            "unique_id": f"{record.bucket}_{file.id}",
        }

    def holdings(self) -> Counter[tuple[str, str]]:
        """Add the records up, by scope and figure."""
        totals: Counter[tuple[str, str]] = Counter()
        for record in self.records:
            for scope in record.scopes:
                totals[scope, "records"] += 1
                totals[scope, "data_volume"] += sum(file.size for file in record.files)
        return totals


def enriched(record: Record, event: dict) -> dict:
    """Give an event as the builders would have, without the marks that a run sets."""
    own_type = (
        {"file_types": [event["file_key"].split(".")[1]]} if "size" in event else {}
    )
    return {
        **event,
        "community_ids": sorted(record.work.communities),
        "is_draft": False,
        "referrer_host": event["referrer"] and event["referrer"][8:-1],
        "is_restricted": False,
        **{name: own for name, own in record.values.items() if name != "creators"},
        **own_type,
    }


def queued(record: Record, event: dict) -> dict:
    """Give an event as it waits in the queue: with an address, and no ids of its visitor."""
    address = f"2001:db8::{':'.join(textwrap.wrap(event['unique_session_id'][:16], 4))}"
    kept = {
        k: v for k, v in enriched(record, event).items() if k not in _FROM_THE_INDEXER
    }
    return kept | {"ip_address": address, "user_agent": BROWSER}

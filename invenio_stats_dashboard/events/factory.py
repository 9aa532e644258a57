"""Synthetic views and downloads, for demonstrations and tests."""

import hashlib
import random
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import islice

from invenio_stats.processors import hash_id

from ..catalog.documents import UsageEvent
from ..errors import InvalidInputError
from ..opensearch.bulk import BulkWriter, action
from ..opensearch.client import client, refresh
from ..opensearch.install import ensure_event_fields, ensure_templates
from ..records.database import Version, Work, load_works
from ..records.describer import Describer
from ..records.selection import Selection
from ..runtime.progress_bars import progress_bar
from ..search_indices import names
from ..settings import earliest_event_day
from ..utils import DAY, as_day, midnight, now
from . import usage_log
from .enrichment import Enricher
from .recounts import note_days

_COUNTRIES: list[str | None] = [
    *"US DE GB IN FR BR CN CA".split(),  # noqa: SIM905
    None,
    *"""NL JP IT ES AU CH MX ID SE PL NG ZA KR AT KE AR TR NO DK BE FI PT CO EG PH
    NZ CL CZ SG GH VN IE GR MY TH PE UA MA PK IL ET""".split(),  # noqa: SIM905
]
_REFERRERS = [
    None,
    "https://www.google.com/",
    "https://doi.org/",
    "https://scholar.google.com/scholar?q=data",
    "https://en.wikipedia.org/",
    "https://www.bing.com/",
    "https://github.com/",
    "https://chatgpt.com/",
    "https://orcid.org/",
    "https://bsky.app/",
]
_DOWNLOAD_SHARE = 1 / 3
_REPEAT_SHARE = 0.15


def _falling(count: int) -> list[float]:
    return [1 / rank for rank in range(1, count + 1)]


class UsageEventFactory:
    """Makes events for the site's published records. Each has ``synthetic: true``."""

    def __init__(self, seed: int | None = None) -> None:
        self._random = random.Random(seed)

    def generate(
        self,
        start_date: date | None = None,
        end_date: date | None = None,
        event_start_date: date | None = None,
        event_end_date: date | None = None,
        events_per_record: int = 5,
        max_records: int = 0,
        enrich: bool = False,
        dry_run: bool = False,
        use_migrated_indices: bool = False,
        uneven: bool = False,
    ) -> dict[str, int]:
        """Store events for the records created in a range, and count what was made.

        Events fall within the event range and the record's life. With ``uneven``,
        ``events_per_record`` is roughly the mean, and a few records get most.
        """
        if events_per_record < 1 or max_records < 0:
            raise InvalidInputError(
                "events_per_record must be 1 or more, and max_records 0 (all) or more."
            )
        selection = Selection(created_from=start_date, created_until=end_date)
        first = midnight(max(event_start_date or date.min, earliest_event_day()))
        last = now()
        if event_end_date and event_end_date < last.date():
            last = midnight(event_end_date + DAY) - timedelta(seconds=1)
        made = {"records": 0, "view": 0, "download": 0}
        store = None if dry_run else _Store(enrich, use_migrated_indices)
        total = min(selection.count_records(), max_records or 2**63)
        with (
            progress_bar("Usage events", total, "records") as advance,
            BulkWriter() as bulk,
        ):
            for work, version in islice(_versions(selection), max_records or None):
                count = events_per_record
                if uneven:
                    count = round(count * self._random.lognormvariate(-0.6, 1.1)) or 1
                begin = max(first, version.created)
                end = min(last, version.deleted or last)
                events = list(self.events(work, version, begin, end, count))
                made["records"] += bool(events)
                for kind, event in events:
                    made[kind] += 1
                    if store:
                        bulk.add(store.index_action(kind, event))
                advance(1)
        if store:
            store.finish()
        return made

    def events(
        self, work: Work, version: Version, begin: datetime, end: datetime, count: int
    ) -> Iterator[tuple[str, UsageEvent]]:
        """Yield plain events as InvenioRDM would store them, each with its kind."""
        pick = self._random
        seconds = int((end - begin).total_seconds())
        while count > 0 and seconds >= 0:
            moment = begin + timedelta(seconds=pick.randint(0, seconds))
            visitor = hashlib.sha224(pick.randbytes(16)).hexdigest()
            visit: UsageEvent = {
                "recid": version.id,
                "parent_recid": work.id,
                "visitor_id": visitor,
                "unique_session_id": visitor,
                "country": pick.choices(_COUNTRIES, _falling(len(_COUNTRIES)))[0],
                "referrer": pick.choices(_REFERRERS, _falling(len(_REFERRERS)))[0],
                "via_api": False,
                "is_robot": False,
                "is_machine": False,
                "synthetic": True,
            }
            kind, target = self._target(version)
            hour = moment.hour
            while count > 0 and moment <= end and moment.hour == hour:
                count -= 1
                stamp = moment.replace(microsecond=0, tzinfo=None).isoformat()
                yield kind, {"timestamp": stamp, **visit, **target}
                if pick.random() > _REPEAT_SHARE:
                    break
                moment += timedelta(seconds=pick.randint(11, 300))

    def _target(self, version: Version) -> tuple[str, UsageEvent]:
        if not version.files or self._random.random() > _DOWNLOAD_SHARE:
            return "view", {"unique_id": f"ui_{version.id}"}
        file = self._random.choice(version.files)
        return "download", {
            "unique_id": f"{file.bucket_id}_{file.file_id}",
            "bucket_id": str(file.bucket_id),
            "file_id": str(file.file_id),
            "file_key": file.key,
            "size": file.size,
        }


def _versions(selection: Selection) -> Iterator[tuple[Work, Version]]:
    describer = Describer(with_labels=False)
    first = selection.created_from or date.min
    last = selection.created_until or date.max
    for batch in selection.parents():
        for work in sorted(load_works(batch, describer), key=lambda work: work.id):
            yield from (
                (work, v) for v in work.versions if first <= v.created.date() <= last
            )


class _Store:
    """Turns events into writes to the months that they belong to."""

    def __init__(self, enrich: bool, use_migrated_indices: bool) -> None:
        ensure_templates()
        self._enricher = Enricher() if enrich else None
        self._use_migrated_indices = use_migrated_indices
        self._prepared: set[str] = set()
        self._days: set[date] = set()

    def index_action(self, kind: str, event: UsageEvent) -> bytes:
        index = f"{usage_log.alias(kind)}-{event['timestamp'][:7]}"
        if index not in self._prepared:
            self._prepare(kind, index)
        body = {**event, "updated_timestamp": now().isoformat()}
        if self._enricher:
            self._enricher.prepare([event["recid"]])
            body |= self._enricher.changes(event)
        self._days.add(as_day(event["timestamp"]))
        return action("index", index, hash_id(event["timestamp"], event), body)

    def _prepare(self, kind: str, index: str) -> None:
        """A migrated month's name leads to its new index; a new month can start so."""
        if self._use_migrated_indices and not client().indices.exists(index=index):
            aliases = {usage_log.alias(kind): {}, index: {"is_write_index": True}}
            client().indices.create(
                index=index + names.MIGRATED, body={"aliases": aliases}
            )
        ensure_event_fields(index)
        self._prepared.add(index)

    def finish(self) -> None:
        refresh(usage_log.alias())
        # A run that passed by while these waited in a chunk has missed them.
        note_days(self._days)

"""Turns rows into events. Their ids come from what they say, so none is stored twice."""

import hashlib
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, cast
from uuid import UUID

from ..catalog.documents import UsageEvent
from ..catalog.marks import HOSTING
from ..catalog.metrics import DOWNLOADS, METADATA
from ..events.enrichment import Enricher
from ..records.database import File, load_files
from ..utils import Json, batches, now, spelling
from .clients import BROWSER, MACHINE, NO_OTHER_SITE
from .files import CODE_PAGES
from .identifiers import Target, name_of
from .outcomes import Outcomes
from .rows import TOTAL, Outcome, Row

#: InvenioRDM keeps one event for a visitor's hits on a page or file within such a window.
_WINDOW = 10
#: Later than a double click, and within the session's hour.
_LATER_IN_SESSION = 60
_BATCH = 5000


@dataclass(slots=True)
class Entry:
    """One event, and the rows that it is made of."""

    id: str
    target: Target
    origin: int
    rows: list[Row]
    #: InvenioRDM's ``unique_id``, and the record's file if the row names one of them.
    item: str
    file: File | None

    @property
    def hits(self) -> int:
        return sum(row.hits for row in self.rows)


def entries(
    rows: Iterable[tuple[Target, int, Row]],
    outcomes: Outcomes,
    guessed: Mapping[int, str],
) -> Iterator[list[Entry]]:
    """Yield the events in batches, and reject the rows that repeat another.

    ``guessed`` has the code page of each origin whose encoding was guessed.
    """
    files: dict[UUID, list[File]] = {}
    groups = groupby(rows, lambda own: (own[0], (own[2].second or 0) // _WINDOW))
    for some in batches((list(group) for _, group in groups), _BATCH, len):
        named = {t.uuid for group in some for t, _, row in group if row.file}
        if not named <= files.keys():
            files = {uuid: [] for uuid in named} | load_files(named)
        found: list[Entry] = []
        for group in some:
            own = [
                _entry(target, origin, row, files, guessed.get(origin))
                for target, origin, row in group
            ]
            found += _without_repeats(own, outcomes) if own[1:] else own
        yield found


def _entry(
    target: Target,
    origin: int,
    row: Row,
    files: Mapping[UUID, list[File]],
    code_page: str | None,
) -> Entry:
    file, item = None, f"ui_{target.id}"
    if row.kind == DOWNLOADS and row.file:
        file = _file_named(row.file, files[target.uuid], code_page)
    if file:
        item = f"{file.bucket_id}_{file.file_id}"
    elif row.kind in (DOWNLOADS, METADATA):
        item = f"{target.id}_{_digest(row.file_id or spelling(row.file))}"
    # The id goes by the file's name, which stays when the file is replaced.
    name = spelling(file.key) if file else row.file_id or spelling(row.file)
    what = f"{row.kind}|{target.id}|{name}"
    if row.period:
        when = TOTAL if row.period == TOTAL else row.second
        old_name = name_of(row.identifier, ())
        key = f"{what}|{when}|{old_name}|{row.country}|{row.visitor_kind}"
    else:
        key = f"{what}|{(row.second or 0) // _WINDOW}|{row.visitor}"
    return Entry(
        _digest(key) + "r" * row.is_in_session, target, origin, [row], item, file
    )


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=15).hexdigest()


def _file_named(name: str, files: Sequence[File], code_page: str | None) -> File | None:
    for file in files:
        if file.key == name:
            return file
    wanted = {spelling(name)}
    if code_page:
        # A few letters do not tell code pages apart, but a file of that name does.
        saved = name.encode(code_page, "replace")
        wanted.update(spelling(saved.decode(own, "replace")) for own in CODE_PAGES)
    return next((file for file in files if spelling(file.key) in wanted), None)


def _without_repeats(group: list[Entry], outcomes: Outcomes) -> Iterable[Entry]:
    """A visitor's last hit stays. Counts add up in a file, and the largest sum stays."""
    within_files: dict[Any, Entry] = {}
    for number, entry in enumerate(group):
        key = (entry.id, entry.origin) if entry.rows[0].period else number
        if (first := within_files.setdefault(key, entry)) is not entry:
            first.rows += entry.rows
    kept: dict[str, Entry] = {}
    by_hit_id: dict[str, str] = {}
    for entry in within_files.values():
        row = entry.rows[0]
        id_ = by_hit_id.setdefault(row.hit_id, entry.id) if row.hit_id else entry.id
        if (other := kept.setdefault(id_, entry)) is entry:
            continue
        if (entry.hits, row.second) > (other.hits, other.rows[0].second):
            kept[id_], entry, other = entry, other, entry
        place = f"{outcomes.names[other.origin]}, line {other.rows[0].line}"
        same = "count" if row.period else "hit, or one within the same ten seconds"
        reject(entry, outcomes, f"{place}, has the same {same}.")
    return kept.values()


def reject(entry: Entry, outcomes: Outcomes, reason: str) -> None:
    for row in entry.rows:
        outcomes.reject(entry.origin, row, Outcome.REPEAT, reason)


class EventMaker:
    """Makes events as the indexer stores them. The next run gives them their marks."""

    def __init__(self, source: str, are_invenio_totals: bool) -> None:
        self._enricher = Enricher()
        self._of_all: Json = {
            "imported_from": source,
            "via_api": False,
            "is_robot": False,
        }
        if are_invenio_totals:
            self._of_all["is_invenio_total"] = True

    def events(self, batch: Sequence[Entry]) -> Iterator[tuple[Entry, Json]]:
        self._enricher.prepare(entry.target.id for entry in batch)
        of_all = self._of_all | {"updated_timestamp": now().isoformat()}
        early: dict[tuple[str, str], Json] = {}
        for entry in batch:
            event = of_all | _of_the_hit(entry)
            # All the usage from before a record's creation is described alike.
            is_early = (
                entry.rows[0].second or 0
            ) + 86400 < entry.target.created.timestamp()
            key = entry.rows[0].kind, entry.item
            if not (is_early and (fields := early.get(key))):
                fields = self._enricher.changes(cast(UsageEvent, event))
                if is_early:
                    early[key] = fields
            yield entry, fields | event


def _of_the_hit(entry: Entry) -> Json:
    row, target = entry.rows[0], entry.target
    second = (row.second or 0) + _LATER_IN_SESSION * row.is_in_session
    host = None if row.referrer in (None, "", NO_OTHER_SITE) else row.referrer
    event: Json = {
        "timestamp": time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(second)),
        "recid": target.id,
        "parent_recid": target.parent_id,
        "unique_id": entry.item,
        "country": row.country or None,
        # A hit counts as direct only if it is known to have had no referrer.
        "referrer": f"https://{host}/"
        if host
        else "unknown"
        if row.referrer is None
        else row.referrer,
        "referrer_host": host,
        "is_machine": row.visitor_kind == MACHINE,
    }
    if row.kind == DOWNLOADS:
        event["file_id"] = entry.file and str(entry.file.file_id)
        event["file_key"] = entry.file.key if entry.file else row.file or None
    if row.network:
        event["network"] = row.network
    if row.period:
        visitor = entry.id.removesuffix("r")
        event |= {"imported_period": row.period, "_doc_count": entry.hits}
        if volume := sum(own.size or 0 for own in entry.rows):
            event["imported_volume"] = volume
    else:
        visitor = row.visitor
        if row.size is not None:
            event["size"] = row.size
        if row.visitor_kind in (BROWSER, HOSTING):
            event["daily_visitor_id"] = visitor
        if row.visitor_kind == HOSTING:
            event["left_out"] = HOSTING
    event["visitor_id"] = visitor
    event["unique_session_id"] = f"{visitor}-{second // 3600 % 24}"
    return event

"""Turns rows into events. Their ids come from what they say, so none is stored twice."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any, cast

from ..catalog.documents import UsageEvent
from ..catalog.marks import HOSTING
from ..catalog.metrics import DOWNLOADS, VIEWS
from ..events import sources
from ..events.enrichment import Enricher
from ..opensearch.bulk import encode
from ..records.database import File, load_files
from ..utils import Json, batches, now, spelling
from .clients import BROWSER, MACHINE, NO_OTHER_SITE
from .files import CODE_PAGES
from .identifiers import Target
from .outcomes import Outcomes
from .rows import TOTAL, Outcome, Row
from .spool import WINDOW, YEAR

#: Later than a double click, and within the session's hour.
_LATER_IN_SESSION = 60
_BATCH, _MEMORY = 5000, 100_000
_EPOCH = datetime(1970, 1, 1)


@dataclass(slots=True)
class Entry:
    """One event, and the rows that it is made of."""

    id: str
    target: Target
    origin: int
    rows: list[Row]
    hits: int
    #: InvenioRDM's ``unique_id``, and the record's file if the row names one of them.
    item: str
    file: File | None


def entries(
    source: str,
    windows: Iterable[tuple[Target, list[tuple[int, Row]]]],
    outcomes: Outcomes,
    guessed: Mapping[int, str],
) -> Iterator[list[Entry]]:
    """Yield the events in batches, and reject the rows that repeat another.

    ``guessed`` has the code page of each origin whose encoding was guessed.
    """
    files: dict[str, list[File]] = {}
    key = sources.key_of(source)
    for some in batches(windows, _BATCH, lambda window: len(window[1])):
        if sum(map(len, files.values())) > _MEMORY:
            files.clear()
        if new := {
            t for t, rows in some if t.id not in files and any(r.file for _, r in rows)
        }:
            loaded = load_files([target.uuid for target in new])
            files |= {target.id: loaded.get(target.uuid, []) for target in new}
        found: list[Entry] = []
        for target, rows in some:
            own = [_entry(key, target, at, row, files, guessed) for at, row in rows]
            found += _without_repeats(own, outcomes) if len(own) > 1 else own
        for entry in found:
            # A later export has the same id for a hit, though it may mask the address.
            if (row := entry.rows[0]).hit_id:
                entry.id = _event_id(entry.target, row, f"{key}|{row.hit_id}")
        yield found


def _event_id(target: Target, row: Row, text: str) -> str:
    """OpenSearch takes ids in faster if they rise, as most do in the order of writing."""
    # A total, or a hit with an id of its own, is the same whatever time it is given.
    year = 0 if row.period == TOTAL or row.hit_id else (row.second or 0) // YEAR
    return f"{year}:{target.id}:{_digest(text)}"


def _entry(
    source_key: str,
    target: Target,
    origin: int,
    row: Row,
    files: Mapping[str, list[File]],
    guessed: Mapping[int, str],
) -> Entry:
    file, name, item = None, "", f"ui_{target.id}"
    if row.kind != VIEWS:
        code_page = guessed.get(origin)
        if row.file and (file := _file_named(row.file, files[target.id], code_page)):
            # The event's id goes by the file's name, which stays when the file is replaced.
            name, item = _names_of(file)
        else:
            name = row.file_id or spelling(row.file)
            item = f"{target.id}_{_digest(name)}"
    if row.period:
        when = TOTAL if row.period == TOTAL else f"{row.period} {row.second}"
        key = f"{source_key}|{when}|{row.country}|{row.visitor_kind}"
    else:
        key = f"{(row.second or 0) // WINDOW}|{row.visitor}"
    id_ = _event_id(target, row, f"{row.kind}|{name}|{key}") + "r" * row.is_in_session
    return Entry(id_, target, origin, [row], row.hits, item, file)


@lru_cache(maxsize=1000)
def _names_of(file: File) -> tuple[str, str]:
    return spelling(file.key), f"{file.bucket_id}_{file.file_id}"


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=10).hexdigest()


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
            first.hits += entry.hits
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
        #: What all the usage of a page or file from before its record's creation shares.
        self._early: dict[tuple[str, str], bytes] = {}
        self._of_all: Json = {"imported_from": source}
        if are_invenio_totals:
            self._of_all["is_invenio_total"] = True

    def events(self, batch: Sequence[Entry]) -> Iterator[tuple[Entry, bytes]]:
        """Yield each event as JSON."""
        self._enricher.prepare(entry.target.id for entry in batch)
        stamp, early = b'"updated_timestamp":%b' % encode(now()), self._early
        if len(early) > _MEMORY:
            early.clear()
        for entry in batch:
            row, own = entry.rows[0], _of_the_hit(entry)
            is_early = (row.second or 0) + 1 < entry.target.created.timestamp()
            if not (is_early and (rest := early.get((row.kind, entry.item)))):
                shared = self._of_all | _of_the_item(entry)
                shared |= self._enricher.changes(cast(UsageEvent, shared | own))
                rest = encode(shared)[1:]
                if is_early:
                    early[row.kind, entry.item] = rest
            yield entry, b"%b,%b,%b" % (encode(own)[:-1], stamp, rest)


def _of_the_item(entry: Entry) -> Json:
    row, target, file = entry.rows[0], entry.target, entry.file
    found: Json = {
        "recid": target.id,
        "parent_recid": target.parent_id,
        "unique_id": entry.item,
    }
    if row.kind == DOWNLOADS:
        found["file_id"] = file and str(file.file_id)
        found["file_key"] = file.key if file else row.file or None
    return found


def _of_the_hit(entry: Entry) -> Json:
    row = entry.rows[0]
    second = (row.second or 0) + _LATER_IN_SESSION * row.is_in_session
    host = None if row.referrer in (None, "", NO_OTHER_SITE) else row.referrer
    event: Json = {
        "timestamp": (_EPOCH + timedelta(0, second)).isoformat(),
        "country": row.country or None,
        # A hit counts as direct only if it is known to have had no referrer.
        "referrer": f"https://{host}/"
        if host
        else "unknown"
        if row.referrer is None
        else row.referrer,
        "referrer_host": host,
    }
    if row.visitor_kind == MACHINE:
        event["is_machine"] = True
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

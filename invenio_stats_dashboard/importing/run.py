"""One import from its files to its events, and the undoing of one."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from ..events import sources, usage_log
from ..events.completeness import short_days
from ..events.recounts import note_days
from ..opensearch.bulk import BulkWriter, action, write
from ..opensearch.capacity import require_capacity
from ..opensearch.client import IF_ANY, SLOW, client, counts_by_day, get_many, refresh
from ..opensearch.dsl import where
from ..opensearch.install import ensure_templates
from ..runtime.gc_threshold import rare_collections
from ..runtime.locks import aggregation_lock
from ..runtime.progress_bars import Advance, progress_bar
from ..settings import earliest_event_day
from ..utils import batches, now
from . import files, landing_pages, readers
from .clients import Anonymiser
from .events import Entry, EventMaker, entries, reject
from .identifiers import Target, read_map, resolve
from .outcomes import Outcomes, keeping_account
from .overlaps import days_of, described, overlaps, with_mixed_periods
from .readers import host_totals
from .rows import (
    Outcome,
    Reading,
    RefusedFileError,
    Row,
    UnknownFormatError,
    first_second,
)
from .spool import Spool

MOST_IDENTIFIERS = 2_000_000
_MOST_CHARACTERS = 1000
#: Seconds to wait for an hourly run to end.
_PATIENCE = 600


@dataclass
class Findings:
    """What whoever imports should know before anything is written."""

    notes: list[str]
    #: The days that the figures have already, by their source; None is the site.
    overlaps: dict[str | None, set[date]]
    #: The days whose figures have outlived their events, and would be counted without them.
    days_at_risk: set[date]


@dataclass
class Report:
    source: str
    findings: Findings
    #: The number of rows with each outcome, and of imported hits by kind.
    rows: Counter[Outcome] = field(default_factory=Counter)
    hits: Counter[str] = field(default_factory=Counter)
    rejected: Path | None = None


class _Import:
    def __init__(
        self, source: str, reading: Reading, outcomes: Outcomes, spool: Spool
    ) -> None:
        self.source, self.reading = source, reading
        self.outcomes, self.spool = outcomes, spool
        self.anonymiser = Anonymiser(source, reading.old_hosts)
        self._guessed: dict[int, str] = {}
        self._seconds = range(
            first_second(earliest_event_day()), int(now().timestamp()) + 1
        )

    def read_files(self, paths: Mapping[Path, bool]) -> None:
        sizes = {path: path.stat().st_size for path in paths}
        with progress_bar("Reading", sum(sizes.values()), "bytes") as advance:
            for path, is_in_folder in paths.items():
                try:
                    done = self._read_file(files.InputFile(path, self.reading), advance)
                except UnknownFormatError as error:
                    if not is_in_folder:
                        raise
                    self.reading.note(f"{error} It was passed over.")
                    done = 0
                advance(sizes[path] - done)

    def _read_file(self, file: files.InputFile, advance: Advance) -> int:
        done = 0
        for name, rows in readers.parts(file):
            for _ in self.take(name, rows, file.guessed):
                advance(file.position - done)
                done = file.position
        return done

    def take(
        self, name: str, rows: Iterator[Row], code_page: str | None = None
    ) -> Iterator[None]:
        """Spool the rows that may be imported. Yield now and then."""
        origins: dict[str, int] = {}
        for some in batches(rows, 500):
            kept = []
            for row in some:
                if (origin := origins.get(row.origin)) is None:
                    origin = origins[row.origin] = self.outcomes.new_origin(
                        row.origin or name
                    )
                    self._guessed |= {origin: code_page} if code_page else {}
                if row.kind:
                    self.anonymiser.apply(row)
                    if not row.outcome and (fault := self._fault(row)):
                        row.outcome, row.reason = Outcome.UNREADABLE, fault
                if row.outcome:
                    self.outcomes.reject(origin, row, row.outcome, row.reason)
                else:
                    kept.append((origin, row))
            self.spool.add(kept)
            if len(self.spool.identifiers) > MOST_IDENTIFIERS:
                raise RefusedFileError(
                    f"With {name}, the import has over {MOST_IDENTIFIERS:,} different "
                    "identifiers. Import the files in several goes."
                )
            yield

    def _fault(self, row: Row) -> str | None:
        if not row.identifier:
            return "It names no record."
        if max(len(row.identifier), len(row.file), len(row.network)) > _MOST_CHARACTERS:
            return f"A name in it has over {_MOST_CHARACTERS:,} characters."
        if row.second is None or row.second in self._seconds:
            return None
        if row.second < self._seconds.start:
            return "It is from before COMMUNITY_STATS_EARLIEST_EVENT_DATE."
        return "Its date is in the future."

    def find_records(self, mapped: Mapping[str, str]) -> None:
        reasons = {}

        def known() -> Iterator[tuple[str, Target]]:
            for identifier, found in resolve(
                self.spool.identifiers, mapped, self.reading.old_hosts
            ):
                if isinstance(found, str):
                    reasons[identifier] = found
                else:
                    yield identifier, found

        self.spool.place(known())
        for origin, row in self.spool.take_unknown() if reasons else ():
            self.outcomes.reject(
                origin, row, Outcome.UNKNOWN_RECORD, reasons[row.identifier]
            )

    def new_entries(self, title: str, has_events: bool) -> Iterator[list[Entry]]:
        """Yield what the source lacks, in batches."""
        with progress_bar(title, self.spool.size, "rows") as advance:
            rows = self.spool.in_order()
            for batch in entries(self.source, rows, self.outcomes, self._guessed):
                new = self._without_stored(batch) if has_events else batch
                for entry in new:
                    for row in entry.rows:
                        self.outcomes.note(entry.origin, row.line, Outcome.IMPORTED)
                yield new
                advance(sum(len(entry.rows) for entry in batch))

    def _without_stored(self, batch: list[Entry]) -> list[Entry]:
        new = []
        for kind in usage_log.ALL_KINDS:
            own = [entry for entry in batch if entry.rows[0].kind == kind]
            ids = [entry.id for entry in own]
            stored = get_many(
                sources.index(self.source, kind), ids, _source_includes="_doc_count"
            )
            for entry in own:
                before = (
                    stored[entry.id].get("_doc_count", 1) if entry.id in stored else 0
                )
                if entry.hits > before:
                    new.append(entry)
                elif entry.hits == before:
                    reject(entry, self.outcomes, "It has been imported before.")
                else:
                    reason = (
                        f"{before:,} was imported before. To lower it, undo the source."
                    )
                    reject(entry, self.outcomes, reason)
        return new


def run_import(
    source: str,
    paths: Sequence[Path] | None,
    reading: Reading,
    map_path: Path | None,
    rejected: Path,
    dry_run: bool,
    approve: Callable[[Findings], None],
) -> Report:
    """Import files, or with None for them InvenioRDM's own figures. ``approve`` may raise."""
    listed = files.listed(paths or ())
    mapped = read_map(files.InputFile(map_path, reading)) if map_path else {}
    listed = {
        p: own for p, own in listed.items() if not (map_path and p.samefile(map_path))
    }
    with (
        keeping_account(rejected) as outcomes,
        closing(Spool()) as spool,
        rare_collections(),
    ):
        job = _Import(source, reading, outcomes, spool)
        if paths is None:
            list(job.take(host_totals.NAME, host_totals.read()))
        job.read_files(listed)
        job.find_records(mapped)
        periods = spool.periods()
        _require_same_secret(job, {day for day, period in periods if not period})
        found = overlaps(
            source, days_of(periods), spool.with_totals(), paths is not None
        )
        if mixed := with_mixed_periods(source, periods):
            reading.note(
                f"{source} would have usage by more than one kind of period, such as months "
                f"and days, on {described(mixed)}. Usage that is in both will count twice."
            )
        at_risk = short_days().intersection(day for day, _ in periods)
        report = Report(source, Findings(reading.notes, found, at_risk))
        approve(report.findings)
        for batch in _checked(job) if dry_run else _written(job, paths is None):
            for entry in batch:
                report.hits[entry.rows[0].kind] += entry.hits
        report.rows, report.rejected = (
            outcomes.counts(),
            outcomes.save_rejected(rejected),
        )
    return report


def _require_same_secret(job: _Import, days_of_hits: set[date]) -> None:
    before = sources.read(job.source)
    if before and before["secret_check"] != job.anonymiser.secret_check:
        of_hits = where(unless=[{"exists": {"field": "imported_period"}}])
        if days_of_hits.intersection(
            counts_by_day(sources.indices(job.source), of_hits)
        ):
            raise RefusedFileError(
                f"The site's SECRET_KEY has changed since {job.source} was imported, so the "
                "hits that it has on these days would not be known again. Undo it first."
            )


def _checked(job: _Import) -> Iterator[list[Entry]]:
    return job.new_entries("Checking", has_events=bool(sources.read(job.source)))


def _written(job: _Import, are_invenio_totals: bool) -> Iterator[list[Entry]]:
    if not job.spool.size:
        return
    with aggregation_lock(_PATIENCE):
        ensure_templates()
        before = sources.read(job.source)
        source = sources.Source(
            name=job.source,
            updated=now().isoformat(),
            is_finished=False,
            is_on_landing_pages=False,
            secret_check=before["secret_check"]
            if before
            else job.anonymiser.secret_check,
        )
        sources.save(source)
        maker = EventMaker(job.source, are_invenio_totals)
        indices = {
            kind: sources.index(job.source, kind) for kind in usage_log.ALL_KINDS
        }
        with BulkWriter(senders=2) as bulk:
            for number, batch in enumerate(job.new_entries("Writing", bool(before))):
                if number % 20 == 0:
                    require_capacity()
                for entry, event in maker.events(batch):
                    bulk.add(
                        action("index", indices[entry.rows[0].kind], entry.id, event)
                    )
                yield batch
        refresh(sources.indices(job.source))
        sources.save({**source, "updated": now().isoformat(), "is_finished": True})


def undo_import(source: str) -> None:
    """If this is cut short, doing it again finishes it."""
    with aggregation_lock(_PATIENCE):
        ensure_templates()
        if before := sources.read(source):
            sources.save({**before, "is_finished": False})
        refresh(indices := sources.indices(source))
        landing_pages.remove(source)
        note_days(counts_by_day(indices, where()))
        client().indices.delete(index=indices, request_timeout=SLOW, **IF_ANY)
        write([sources.delete_action(source)])

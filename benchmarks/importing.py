"""An import of a web server's log, against writing the same events in bulk."""

import gzip
import random
from collections.abc import Iterable, Iterator
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from invenio_access.permissions import system_identity
from invenio_search import current_search_client as search
from invenio_stats.processors import hash_id

from invenio_stats_dashboard.events import sources, usage_log
from invenio_stats_dashboard.importing.rows import Outcome
from invenio_stats_dashboard.opensearch.bulk import BulkWriter, action
from invenio_stats_dashboard.opensearch.client import count, hits, refresh
from invenio_stats_dashboard.opensearch.dsl import where
from invenio_stats_dashboard.proxies import current_import_service
from invenio_stats_dashboard.utils import midnight
from tests.support.visits import BROWSER

from . import events, work
from .site import PREFIX
from .table import shown
from .trial import HOUR, Bench
from .workload import REFERRERS, REPEAT_SHARE, Size, Workload, enriched

_SOURCE, _YEARS = "Old site", 10
#: A visitor makes so many hits on average, and has one of so many user agents.
_HITS_EACH, _AGENTS = 4, 2000


def _lines(workload: Workload) -> Iterator[str]:
    """Ten years that end before the first record was created here, in order of time."""
    own, total = random.Random(workload.seed), workload.size.events
    end = workload.records[0].created - timedelta(days=1)
    span = timedelta(days=365 * _YEARS)
    numbers = {record.id: n for n, record in enumerate(workload.records)}
    visitor = path = ""
    for n, record in enumerate(
        workload.popular(total, before=midnight(workload.last_day))
    ):
        is_new = not n or own.random() < 1 / _HITS_EACH
        if is_new:
            address = ".".join(str(own.randint(1, 222)) for _ in range(4))
            visitor = f"{address}|{BROWSER}.{own.randrange(_AGENTS)}"
        if is_new or own.random() > REPEAT_SHARE:
            is_file = record.files and own.random() < 1 / 3
            path = f"/{numbers[record.id]}/" + (
                f"1/{record.files[0].key}" if is_file else ""
            )
        address, agent = visitor.split("|")
        referrer = f"https://{host}/" if (host := own.choice(REFERRERS)) else "-"
        moment = end - span + span * (n / total)
        yield (
            f'{address} - - [{moment:%d/%b/%Y:%H:%M:%S %z}] "GET {path} HTTP/1.1" 200 1000 '
            f'"{referrer}" "{agent}"\n'
        )


def import_files(folder: Path, name: str, source: str) -> int:
    report = current_import_service.import_usage(
        system_identity,
        source,
        [folder / name],
        map_path=folder / "map.csv",
        rejected=folder / "rejected.csv",
        paths="eprints",
    )
    if set(+report.rows) - {Outcome.IMPORTED, Outcome.REPEAT}:
        raise SystemExit(f"The import has rejected rows: {report.rows}")
    return report.hits.total()


def _save_actions(path: Path, found: Iterable[tuple[str, str, dict]]) -> None:
    """Keep events as finished bulk actions, so that a baseline has only to send them."""
    with path.open("wb") as file:
        file.writelines(action("index", *own) for own in found)


def _imported_events() -> Iterator[tuple[str, str, dict]]:
    for kind in usage_log.KINDS:
        for hit in hits(sources.index(_SOURCE, kind), {}):
            yield sources.index("baseline", kind), hit["_id"], hit["_source"]


def _own_events(workload: Workload) -> Iterator[tuple[str, str, dict]]:
    for kind, record, event in workload.events():
        moment = event["timestamp"]
        body = enriched(record, event) | {"updated_timestamp": moment}
        yield f"{usage_log.alias(kind)}-{moment[:7]}", hash_id(moment, event), body


def write_in_bulk(path: Path, indices: str) -> int:
    with path.open("rb") as file, BulkWriter(senders=2) as bulk:
        for head in file:
            bulk.add(head + next(file))
    refresh(indices)
    return count(indices, where())


def importing(bench: Bench) -> None:
    table = bench.table
    with bench.trial("20,000 records", Size()) as trial, TemporaryDirectory() as name:
        folder, records = Path(name), trial.workload.records
        (folder / "map.csv").write_text(
            "".join(f"{n},{r.id}\n" for n, r in enumerate(records))
        )
        with gzip.open(folder / "access.log.gz", "wt", compresslevel=1) as log:
            log.writelines(_lines(trial.workload))
        trial.run()
        ours = trial.time(import_files, folder, "access.log.gz", _SOURCE)
        size = events.bytes_on_disk(usage_log.imported())
        title, saved = f"Import of {ours.result:,} hits", folder / "events"
        _save_actions(saved, _own_events(trial.workload))
        own = trial.baseline(
            write_in_bulk, trial.workload.size.events, saved, usage_log.alias()
        )
        table.ratio(
            f"{title} / as many of the site's events in bulk",
            ours.seconds,
            own.seconds,
            2,
        )
        search.indices.delete(f"{PREFIX}events-stats-*")
        _save_actions(saved, _imported_events())
        same = trial.baseline(
            write_in_bulk, ours.result, saved, sources.indices("baseline")
        )
        table.other("Sending the import's own events, ready made", shown(same.seconds))
        search.indices.delete(sources.indices("baseline"), ignore_unavailable=True)
        table.target(f"{title}, peak memory in MB", "", ours.peak_megabytes, 1000)
        table.other(f"{title}, bytes on disk for each", f"{size / ours.result:.0f}")
        trial.now += 2 * HOUR
        table.other("The run that counts them", trial.time(work.aggregate))

        rows = (
            f"{n},2010-{m:02},1000000\n"
            for n in range(len(records))
            for m in range(1, 6)
        )
        (folder / "counts.csv").write_text("identifier,date,views\n" + "".join(rows))
        ours = trial.time(import_files, folder, "counts.csv", "Counts")
        size = events.bytes_on_disk(sources.index("Counts", "view")) / (
            5 * len(records)
        )
        table.other(
            f"Import of {5 * len(records):,} counts of a million each",
            f"{shown(ours.seconds)}, {size:.0f} bytes on disk for each",
        )

"""The benchmark's part on many records: a busy day, and COUNTER reports of its month."""

import csv
from collections import Counter
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import orjson
from invenio_access.permissions import system_identity
from invenio_db import db
from sqlalchemy import text

from invenio_stats_dashboard.proxies import current_counter_service
from invenio_stats_dashboard.utils import DAY, bucket_end, midnight

from .table import MOST_MEGABYTES, shown
from .trial import HOUR, Bench
from .workload import Size

SIZE = Size(records=100_000, communities=10, events=1, days=1)
_BUSY_SHARE = 0.7

_DETAILS = "Authors|Publication_Date|YOP|Access_Type|Access_Method"


def _give_dois() -> None:
    doi = "jsonb_build_object('identifier', '10.5072/' || (json->>'id'))"
    pids = f"jsonb_build_object('pids', jsonb_build_object('doi', {doi}))"
    db.session.execute(text(f"UPDATE rdm_records_metadata SET json = json || {pids}"))
    db.session.commit()


def write_report(report_id: str, month: date, file: Path) -> None:
    params = {"begin_date": f"{month:%Y-%m}"}
    if report_id == "ir":
        params["attributes_to_show"] = _DETAILS
    made = current_counter_service.export(
        system_identity, report_id, file.suffix[1:], params
    )
    with file.open("wb") as written:
        written.writelines(made.chunks)


def _read_datasets(file: Path) -> tuple[int, int, int]:
    """Count the records, their unique investigations and their unique requests."""
    datasets = orjson.loads(file.read_bytes())["report-datasets"]
    totals: Counter[str] = Counter()
    for dataset in datasets:
        for each in dataset["performance"][0]["instance"]:
            totals[each["metric-type"]] += each["count"]
    uniques = (totals[f"unique-dataset-{n}"] for n in ("investigations", "requests"))
    return len(datasets), *uniques


def _read_items(file: Path) -> tuple[int, int, int]:
    totals: Counter[str] = Counter()
    items = set()
    with file.open(encoding="utf-8-sig", newline="") as lines:
        while next(lines).strip():
            pass
        for row in csv.DictReader(lines, dialect="excel-tab"):
            items.add(row["DOI"])
            totals[row["Metric_Type"]] += int(row["Reporting_Period_Total"])
    uniques = (totals[f"Unique_Item_{n}"] for n in ("Investigations", "Requests"))
    return len(items), *uniques


def wide(bench: Bench) -> None:
    with bench.trial("100,000 records", SIZE) as trial, TemporaryDirectory() as folder:
        workload, table = trial.workload, bench.table
        _give_dois()
        table.other("Backfill and a full run of 100,000 records", trial.run())
        month = bucket_end(workload.last_day, "month") + DAY
        busy = int(_BUSY_SHARE * len(workload.records))
        trial.now = midnight(month + DAY) + HOUR
        viewed = workload.records[:busy]
        trial.store_visits(viewed, midnight(month), 24, only_first_views=True)
        table.other(f"A run after {busy:,} records were viewed in a day", trial.run())
        trial.now = midnight(bucket_end(month, "month") + DAY) + HOUR
        trial.store_visits(
            workload.records[busy:], midnight(month + DAY), 24, only_first_views=True
        )
        trial.visit(midnight(month + DAY), 24, len(workload.records) // 10)
        trial.run()
        # A session of the workload has one page or one file.
        views, downloads = (
            workload.usage["global", f"{kind}.unique_count"]
            for kind in ("view", "download")
        )
        expected = (len(workload.records), views + downloads, downloads)
        for report_id, format_, read in (
            ("dsr", "json", _read_datasets),
            ("ir", "tsv", _read_items),
        ):
            file = Path(folder) / f"{report_id}.{format_}"
            found = trial.time(write_report, report_id, month, file)
            if (held := read(file)) != expected:
                raise SystemExit(f"{file.name} holds {held}, not {expected}.")
            bench.table.target(
                f"COUNTER `{report_id}` of {expected[0]:,} records, peak MB",
                f"{file.stat().st_size / 1e6:,.0f} MB of {format_.upper()} in "
                f"{shown(found.seconds)}",
                found.peak_megabytes,
                MOST_MEGABYTES,
            )

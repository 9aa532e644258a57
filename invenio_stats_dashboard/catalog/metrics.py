"""What can be counted, and from which log."""

from dataclasses import dataclass
from typing import Any

from . import marks

VIEWS, DOWNLOADS, RECORDS = "view", "download", "records"

#: For each metric its figures, by a value of the grouping and an interval's position.
Figures = dict[str, dict[tuple[str, int], Any]]

SIZE = "download_size"
SIZE_PARTS = ("min", "max", "sum", "count", "mean", "stddev")


@dataclass(frozen=True)
class Metric:
    name: str
    log: str
    description: str
    #: ``count``, ``files``, ``bytes``, ``sizes``, ``owners`` or ``citations``.
    measure: str = "count"
    #: Events with this mark are left out.
    unless: str | None = None
    #: It is about the records present at the end, not those that entered.
    is_stock: bool = False


def _usage(kind: str) -> list[Metric]:
    thing = "record" if kind == VIEWS else "file"
    return [
        Metric(
            f"total_{kind}s",
            kind,
            f"{kind.title()}s, less a visitor's repeats within 30 seconds.",
            unless=marks.DOUBLE_CLICK,
        ),
        Metric(
            f"unique_{kind}s",
            kind,
            f"{kind.title()}s of a {thing}, once per session.",
            unless=marks.REPEAT,
        ),
        Metric(
            f"unique_parent_{kind}s",
            kind,
            f"{kind.title()}s of a work, once per session, across its versions.",
            unless=marks.PARENT_REPEAT,
        ),
    ]


def _holdings(names: str, which: str, is_stock: bool) -> list[Metric]:
    measures = {
        "count": "Records",
        "files": "Files of the records",
        "bytes": "Bytes of the records",
        "owners": "Distinct owners of the records",
    }
    return [
        Metric(name, RECORDS, f"{what} {which}.", measure, is_stock=is_stock)
        for name, (measure, what) in zip(names.split(), measures.items(), strict=True)
    ]


METRICS = {
    metric.name: metric
    for metric in (
        *_usage(VIEWS),
        *_usage(DOWNLOADS),
        Metric(
            "unique_record_downloads",
            DOWNLOADS,
            "Downloads of a record, once per session, however many of its files.",
            unless=marks.RECORD_REPEAT,
        ),
        Metric("download_volume", DOWNLOADS, "Bytes downloaded.", "bytes"),
        Metric(SIZE, DOWNLOADS, "The sizes of the downloads, in bytes.", "sizes"),
        *_holdings(
            "uploads uploaded_files uploaded_volume uploaders",
            "that entered the scope in the period",
            is_stock=False,
        ),
        *_holdings(
            "records files volume depositors",
            "present at the period's end",
            is_stock=True,
        ),
        Metric(
            "citations",
            RECORDS,
            "Distinct works that cite a record present at the period's end.",
            "citations",
            is_stock=True,
        ),
    )
}

DEFAULT_METRICS = ("total_views", "total_downloads", "unique_views", "unique_downloads")

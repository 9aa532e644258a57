"""What the hub demands of a report.

The hub accepts a compressed report at once and validates it later, telling nobody. So
whatever it would refuse, or DataCite would misread, is looked for before sending.
"""

from collections.abc import Iterator
from datetime import date
from itertools import product
from typing import Any

from ..counter.months import month_end
from ..counter.rd1 import PUBLISHER_IDS
from ..counter.report_types import METHODS, METRICS, RD1
from ..errors import StatsError
from ..utils import Json

_COUNTS = set(product(METRICS[RD1], METHODS[RD1]))


class InvalidReportError(StatsError):
    """The hub would refuse or misread this report."""


def check_header(header: Json, month: date) -> None:
    for fault in _header_faults(header, month):
        raise InvalidReportError(f"The report was not sent: its header {fault}.")


def check_dataset(dataset: Json) -> None:
    for fault in _dataset_faults(dataset):
        name = _first(dataset.get("dataset-id")).get("value", "without an id")
        raise InvalidReportError(
            f"The report was not sent: the dataset {name} {fault}."
        )


def _first(entries: Any) -> Json:
    return entries[0] if entries else {}


def _header_faults(header: Json, month: date) -> Iterator[str]:
    for key in ("report-name", "report-id", "created", "created-by"):
        if not (isinstance(header.get(key), str) and header[key].strip()):
            yield f"has no {key}"
    if header.get("release") != RD1:
        yield "does not name the release rd1"
    whole = {"begin-date": str(month), "end-date": str(month_end(month))}
    if header.get("reporting-period") != whole:
        yield "does not cover exactly the month"


def _dataset_faults(dataset: Json) -> Iterator[str]:
    for key in ("dataset-title", "platform", "publisher"):
        if not isinstance(dataset.get(key), str):
            yield f"has no {key}"
    if dataset.get("data-type") != "dataset":
        yield "has a data-type other than 'dataset'"
    if _first(dataset.get("dataset-id")).get("type") not in ("doi", "DOI"):
        yield "does not have a DOI as its first id"
    if not isinstance(dataset.get("publisher-id"), list):
        yield "has no publisher-id"
    for entry in dataset.get("publisher-id") or ():
        is_text = isinstance(entry.get("value"), str)
        if entry.get("type") not in PUBLISHER_IDS or not is_text:
            yield f"has a publisher-id that is none of {', '.join(PUBLISHER_IDS)}"
    if len(dataset.get("performance") or ()) != 1:
        yield "does not have exactly one period"
    instances = _first(dataset.get("performance")).get("instance", ())
    counts = {
        (each.get("metric-type"), each.get("access-method")) for each in instances
    }
    if len(counts & _COUNTS) != len(instances):
        yield "has an unknown or repeated metric or access method"
    if not all(isinstance(each.get("count"), int) for each in instances):
        yield "has a count that is not a whole number"

"""A report as the rows of its tabular form, made from the same items as its JSON."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any

import orjson

from ..exports.writers import Row
from ..utils import Json
from .months import label
from .r51 import DIVISIONS
from .report import Report

#: A row's cells up to its metric, by column, and its figures by month.
Line = tuple[Json, Mapping[str, int]]

#: The standards want English, whatever the server's locale.
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"

_DATASET = """Dataset_Title Publisher Publisher_ID Creators Publication_Date
    Dataset_Version DOI Other_ID URI YOP Access_Method"""
_ITEM = "Item Publisher Publisher_ID Platform"
_DETAILS = ("Authors", "Publication_Date", "Article_Version")
_IDS = {
    "IR": "DOI Proprietary_ID ISBN Print_ISSN Online_ISSN URI",
    "IR_A1": "DOI Proprietary_ID Print_ISSN Online_ISSN URI",
    "IR_M1": "DOI Proprietary_ID URI",
}
_OF_PARENTS = {
    "IR": "Title Authors Publication_Date Article_Version Data_Type",
    "IR_A1": "Title Authors Article_Version",
}


def rows(report: Report) -> Iterator[Row]:
    """No month's cell may be empty, so only the exceptions tell a gap from no use."""
    is_rd1 = report.request.is_rd1
    yield from _rd1_header(report) if is_rd1 else _r51_header(report)
    yield []
    columns = [*(_DATASET.split() if is_rd1 else _r51_columns(report)), "Metric_Type"]
    months = [] if report.request.is_total else report.months
    yield [*columns, "Reporting_Period_Total", *map(_heading, months)]
    labels = [label(month) for month in months]
    for cells, counts in _rd1_lines(report) if is_rd1 else _r51_lines(report):
        by_month = (counts.get(month, 0) for month in labels)
        yield [*map(cells.get, columns), sum(counts.values()), *by_month]


def _heading(month: date) -> str:
    return f"{_MONTHS.split()[month.month - 1]}-{month.year}"


def _settings(pairs: Iterable[tuple[str, Any]]) -> str:
    return "; ".join(
        f"{name}={'|'.join(value) if isinstance(value, list) else value}"
        for name, value in pairs
    )


def _tabular(name: str, value: Any) -> tuple[str, Any]:
    """A table has its own name for a report of totals."""
    is_total = name == "Granularity"
    return ("Exclude_Monthly_Details", "True") if is_total else (name, value)


def _exceptions(entries: Iterable[Json], *keys: str) -> str:
    return "; ".join("{}: {} ({})".format(*map(e.get, keys)) for e in entries)


def _title_case(name: str) -> str:
    return name.title().replace("-", "_")


def _rd1_header(report: Report) -> Iterator[Row]:
    header = report.header
    filters, attributes = (
        _settings(
            _tabular(_title_case(entry["name"]), entry["value"])
            for entry in header[key]
            if entry["name"] != "metric-type"
        )
        for key in ("report-filters", "report-attributes")
    )
    metrics = [_title_case(name) for _, name in report.request.metrics]
    period = header["reporting-period"].items()
    yield ["Report_Name", header["report-name"]]
    yield ["Report_ID", header["report-id"]]
    yield ["Release", header["release"].upper()]
    yield ["Metric_Types", "; ".join(metrics)]
    yield ["Report_Filters", filters]
    yield ["Report_Attributes", attributes]
    yield ["Exceptions", _exceptions(header["exceptions"], "code", "message", "data")]
    yield ["Reporting_Period", _settings((n.replace("-", "_"), d) for n, d in period)]
    yield ["Created", header["created"]]
    yield ["Created_By", header["created-by"]]


def _rd1_lines(report: Report) -> Iterator[Line]:
    def values(dataset: Json, key: str) -> list[str]:
        return [entry["value"] for entry in dataset.get(key, ())]

    for dataset in report.items():
        doi, other_id = values(dataset, "dataset-id")
        cells = {
            "Dataset_Title": dataset["dataset-title"],
            "Publisher": dataset["publisher"],
            "Publisher_ID": _settings(
                (entry["type"], entry["value"]) for entry in dataset["publisher-id"]
            ),
            "Creators": "; ".join(values(dataset, "dataset-contributors")),
            "Publication_Date": "".join(values(dataset, "dataset-dates")),
            "Dataset_Version": "".join(values(dataset, "dataset-attributes")),
            "DOI": doi,
            "Other_ID": other_id,
            "URI": dataset["uri"],
            "YOP": dataset["yop"],
        }
        lines: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
        for entry in dataset["performance"]:
            for each in entry["instance"]:
                key = (each["access-method"], each["metric-type"])
                lines[key][entry["period"]["begin-date"][:7]] = each["count"]
        for (method, metric), counts in lines.items():
            own = {"Access_Method": method.title(), "Metric_Type": _title_case(metric)}
            yield cells | own, counts


def _organisation(ids: Json) -> str:
    """A proprietary id carries its namespace already."""
    return "; ".join(
        value if kind == "Proprietary" else f"{kind}:{value}"
        for kind, values in ids.items()
        for value in values
    )


def _r51_header(report: Report) -> Iterator[Row]:
    header = report.header
    filters = dict(header["Report_Filters"])
    period = [(name, filters.pop(name)) for name in ("Begin_Date", "End_Date")]
    attributes = [_tabular(*a) for a in header.get("Report_Attributes", {}).items()]
    for name in ("Report_Name", "Report_ID", "Release", "Institution_Name"):
        yield [name, header[name]]
    yield ["Institution_ID", _organisation(header["Institution_ID"])]
    yield ["Metric_Types", "; ".join(filters.pop("Metric_Type", ()))]
    yield ["Report_Filters", _settings(filters.items())]
    yield ["Report_Attributes", _settings(attributes)]
    exceptions = header.get("Exceptions", ())
    yield ["Exceptions", _exceptions(exceptions, "Code", "Message", "Data")]
    yield ["Reporting_Period", _settings(period)]
    for name in ("Created", "Created_By", "Registry_Record"):
        yield [name, header[name]]


def _r51_columns(report: Report) -> list[str]:
    request, report_type = report.request, report.request.report_type
    columns = ["Platform"]
    if report_type.is_by_item:
        ids = _IDS[report_type.id].split()
        columns = [*_ITEM.split(), *filter(request.shows, _DETAILS), *ids]
        if request.with_parents:
            columns += [
                f"Parent_{n}" for n in (*_OF_PARENTS[report_type.id].split(), *ids)
            ]
    columns += filter(request.shows, DIVISIONS)
    # An extension's column comes before the standard's own.
    return sorted(columns, key=lambda name: name != "Country_Code")


def _described(entry: Json) -> Json:
    ids = entry.get("Item_ID", {})
    return {
        **entry,
        **ids,
        "Proprietary_ID": ids.get("Proprietary"),
        "Publisher_ID": _organisation(entry.get("Publisher_ID", {})),
        "Authors": "; ".join(
            f"{a['Name']} (ORCID:{a['ORCID']})" if "ORCID" in a else a["Name"]
            for a in entry.get("Authors", ())
        ),
    }


def _r51_lines(report: Report) -> Iterator[Line]:
    for parent, encoded in report.encoded_by_parent():
        of_parent = {f"Parent_{name}": v for name, v in _described(parent).items()}
        for item in map(orjson.loads, encoded):
            cells = of_parent | _described(item)
            for row in item["Attribute_Performance"]:
                for metric, counts in row["Performance"].items():
                    yield cells | row | {"Metric_Type": metric}, counts

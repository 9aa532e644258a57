"""Asking for COUNTER reports, checking them against the official schemas, and reading them."""

import csv
import io
import json
import re
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest
from jsonschema import Draft4Validator, Draft202012Validator, FormatChecker

SCHEMAS = Path(__file__).parents[3] / "shared/data/counter"
WORLD = "0000000000000000"
CURL, WGET, REQUESTS = "curl/8.5.0", "Wget/1.21.4", "python-requests/2.31.0"
METRICS = (
    "total-investigations",
    "unique-investigations",
    "total-requests",
    "unique-requests",
)


@cache
def _schema(name):
    if not (SCHEMAS / name).exists():
        pytest.skip(f"COUNTER's official schema is not at {SCHEMAS / name}")
    schema = json.loads((SCHEMAS / name).read_text())
    if own := schema.get("components", {}).get("schemas"):
        # In these two points the first schema contradicts the Code and its validator.
        granularity = own["Granularity_Attribute"]["properties"]["Granularity"]
        granularity["enum"] = ["Month", "Totals"]
        own["PR_Performance_Other"]["minProperties"] = 1
    return schema


def check_r51(body, response_name):
    """Validate a body as one of the API's responses, such as `200_IR`."""
    components = _schema("r51/COUNTER_SUSHI_API.json")["components"]
    schema = components["responses"][response_name]["content"]["application/json"]
    validator = Draft202012Validator(
        {**schema["schema"], "components": components}, format_checker=FormatChecker()
    )
    validator.validate(body)


def check_rd1(body, definition=None):
    """The schema describes a report with its header's keys at the top."""
    schema = _schema("sushi_usage_schema.json")
    if definition:
        own = {"$ref": f"#/definitions/{definition}"}
        schema = {"definitions": schema["definitions"], "type": "array", "items": own}
    else:
        body = {**body["report-header"], "report-datasets": body["report-datasets"]}
    Draft4Validator(schema).validate(body)


def sushi(site, path, user=None, **params):
    return site.api("GET", f"/stats/sushi{path}", user, query_string=params)


def harvest(site, report, begin="2025-03", end=None, customer=WORLD, **params):
    """A report that must be given."""
    path = "/reports/dsr" if report == "dsr" else f"/r51/reports/{report}"
    dates = {"begin_date": begin, "end_date": end or begin}
    response = sushi(site, path, customer_id=customer, **dates, **params)
    assert response.status_code == 200, response.text
    return response.json


def download(site, report, user=None, **params):
    return site.api("GET", f"/stats/counter/{report}", user, query_string=params)


def table(site, report, begin="2025-03", end=None, **params):
    """A TSV report's header by name, its columns, and its rows."""
    dates = {"begin_date": begin, "end_date": end or begin}
    response = download(site, report, format="tsv", **dates, **params)
    assert response.status_code == 200, response.text
    text = response.data.decode("utf-8-sig")
    rows = list(csv.reader(io.StringIO(text, newline=""), dialect="excel-tab"))
    assert len(rows) == len(text.splitlines())
    blank = rows.index([])
    columns, *body = rows[blank + 1 :]
    return (
        dict(rows[:blank]),
        columns,
        [dict(zip(columns, r, strict=True)) for r in body],
    )


def exceptions(body):
    """A report's exceptions, as (code, data)."""
    if "report-header" in body:
        return [(e["code"], e["data"]) for e in body["report-header"]["exceptions"]]
    return [(e["Code"], e["Data"]) for e in body["Report_Header"].get("Exceptions", ())]


def codes(body):
    return sorted(code for code, _ in exceptions(body))


def _position(metric):
    return METRICS.index(re.sub("[-_](item|dataset)[-_]", "-", metric.lower()))


def figures(body):
    """The four figures by (DOI or title, attributes..., month). No key may come twice."""
    found = defaultdict(lambda: [0, 0, 0, 0])
    for key, metric, count in _counts(body):
        assert count > 0
        assert not found[key][_position(metric)]
        found[key][_position(metric)] = count
    return dict(found)


def _counts(body):
    for dataset in body.get("report-datasets", ()):
        for entry in dataset["performance"]:
            month = entry["period"]["begin-date"][:7]
            for each in entry["instance"]:
                key = (dataset["dataset-id"][0]["value"], each["access-method"], month)
                yield key, each["metric-type"], each["count"]
    for top in body.get("Report_Items", ()):
        for item in top.get("Items", [top]):
            name = [item["Item"]] if "Item" in item else []
            for row in item["Attribute_Performance"]:
                values = [value for key, value in row.items() if key != "Performance"]
                for metric, by_month in row["Performance"].items():
                    for month, count in by_month.items():
                        yield (*name, *values, month), metric, count

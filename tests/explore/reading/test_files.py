"""The four formats: what they hold, what they are called, and that text stays text."""

import io
from datetime import datetime
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook

from ..asking import csv_rows, get, sheet_rows
from .conftest import ODD_TEXTS, ODD_TITLE

ALL = {"period": "all", "metrics": "total_views"}


def file(site, format_, kind="breakdown", **params):
    response = get(site, kind, format=format_, **params)
    assert response.status_code == 200, response.text
    return response.data


def test_text_is_one_inert_cell_in_csv(site):
    data = file(site, "csv", by="formats", **ALL)
    assert data.startswith(b"\xef\xbb\xbf") and b'"a;b"' in data
    inert = ["'=1+1", "'+1", "'-1", "'@a", *ODD_TEXTS[4:]]
    assert sorted(row[1] for row in csv_rows(data)[1:]) == sorted(inert)
    assert f"'{ODD_TITLE}" in [row[1] for row in csv_rows(file(site, "csv", **ALL))]


def test_text_is_one_inert_cell_in_xlsx(site):
    book = load_workbook(io.BytesIO(file(site, "xlsx", by="formats", **ALL)))
    labels = book["Results"]["B"][1:]
    assert [cell.value for cell in labels] == sorted(ODD_TEXTS)
    assert {cell.data_type for cell in labels} == {"s"}
    assert ODD_TITLE in [row[1] for row in sheet_rows(file(site, "xlsx", **ALL))]


def test_text_is_one_text_node_in_xml(site):
    def labels(**params):
        root = ElementTree.fromstring(file(site, "xml", **params, **ALL))
        assert root.find(".//script") is None
        return root.findall("results/row/label")

    assert [label.text for label in labels(by="formats")] == sorted(ODD_TEXTS)
    assert ODD_TITLE in [label.text for label in labels()]
    first = labels(by="resource_types")[0]
    assert (first.text, *first.attrib.values()) == ("Dataset", "en")


def test_dates_are_dates_and_numbers_numbers(site):
    question = {"date": "2025-04", "interval": "month", "compare": "previous_period"}
    data = file(site, "xlsx", "timeseries", metrics="download_size", **question)
    header, values = sheet_rows(data)
    row = dict(zip(header, values, strict=True))
    assert (row["date"], row["previous_date"]) == (
        datetime(2025, 4, 1),
        datetime(2025, 3, 1),
    )
    assert (row["download_size_sum"], row["download_size_mean"]) == (127, 25.4)
    assert row["previous_download_size_max"] == 1000


def test_a_file_says_what_was_asked(site, world):
    question = {
        "community_id": "alpha",
        "date": "2025-03",
        "by": "country",
        "q": "=ice",
    }
    response = get(site, "breakdown", format="xlsx", **question)
    name = "statistics-alpha-by-country-filtered-2025-03-01-to-2025-03-31.xlsx"
    assert response.headers["Content-Disposition"] == f"attachment; filename={name}"
    about = dict(sheet_rows(response.data, "About"))
    assert (about["community_id"], about["q"]) == (world.alpha, "=ice")
    assert about["end_date"] == datetime(2025, 3, 31)
    header, first, *_ = csv_rows(file(site, "csv", **question))
    assert header[-1] == "about" and "start_date: 2025-03-01" in first[-1]
    assert first[:3] == ["DE", "Germany", "3"]
    root = ElementTree.fromstring(file(site, "xml", **question))
    assert root.findtext("meta/filters/q") == "=ice"


def test_a_file_ignores_pages_but_json_may_be_one(site):
    assert len(csv_rows(file(site, "csv", by="formats", pageSize=2, **ALL))) == 10
    page = get(site, "breakdown", format="json", by="formats", pageSize=2, **ALL)
    assert len(page.json["results"]) == 2
    assert get(site, "aggregate", format="JSON", **ALL).json["results"] == {
        "total_views": 5
    }


@pytest.mark.parametrize(
    ("accept", "media_type"),
    [
        ("text/csv", "text/csv"),
        ("text/csv; charset=utf-8", "text/csv"),
        ("application/xml", "application/xml"),
        ("text/csv;q=0.5,application/json", "application/json"),
        ("*/*", "application/json"),
        ("text/html,application/xml;q=0.9,*/*;q=0.8", "application/json"),
    ],
)
def test_accept_chooses_the_format(site, accept, media_type):
    response = get(site, "aggregate", headers={"Accept": accept})
    assert (response.status_code, response.mimetype) == (200, media_type)
    assert response.data


def test_another_media_type_is_refused(site):
    assert get(site, "aggregate", headers={"Accept": "image/png"}).status_code == 406


def test_the_command_writes_the_format_that_its_output_ends_in(site, tmp_path):
    def explore(*options):
        command = ["community-stats", "explore", "timeseries", "--date", "2025-03"]
        return site.cli(*command, "--interval", "month", *options)

    assert explore("--output", str(tmp_path / "march.xlsx")).exit_code == 0
    rows = sheet_rows((tmp_path / "march.xlsx").read_bytes())
    assert rows[1] == (datetime(2025, 3, 1), 5, 4, 3, 2)
    assert "Give --format" in explore("--output", str(tmp_path / "march.pdf")).output
    assert "not a parameter" in explore("--colour", "red").output
    assert explore("--output", str(tmp_path / "no" / "a.csv")).exit_code == 1
    assert [path.name for path in tmp_path.iterdir()] == ["march.xlsx"]

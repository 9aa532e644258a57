"""Reports as files: from the download address, and from the command."""

import json

import pytest

from ..reports import download, figures, harvest, table
from .conftest import ORCID

PERIOD = ["Metric_Type", "Reporting_Period_Total", "Mar-2025"]


def test_the_dataset_table(site, world):
    header, columns, rows = table(site, "dsr", "2025-03", "2025-05")
    assert " ".join(header) == (
        "Report_Name Report_ID Release Metric_Types Report_Filters Report_Attributes "
        "Exceptions Reporting_Period Created Created_By"
    )
    assert header["Reporting_Period"] == "begin_date=2025-03-01; end_date=2025-05-31"
    assert header["Exceptions"].startswith("3040: Partial Data Returned (Machine")
    assert columns[-5:] == [*PERIOD, "Apr-2025", "May-2025"]
    own = [list(row.values()) for row in rows if row["DOI"] == "10.1234/v1"]
    assert own[0][:10] == [
        "Ice",
        "Example Press",
        "isni=0000000121032683",
        "Example Laboratory",
        "2024-05-01",
        "",
        "10.1234/v1",
        f"localhost:{world.v1.id}",
        f"http://localhost/records/{world.v1.id}",
        "2024",
    ]
    assert [" ".join(row[10:]) for row in own] == [
        "Regular Total_Dataset_Investigations 7 6 1 0",
        "Regular Unique_Dataset_Investigations 4 3 1 0",
        "Regular Total_Dataset_Requests 4 4 0 0",
        "Regular Unique_Dataset_Requests 2 2 0 0",
        "Machine Total_Dataset_Investigations 3 3 0 0",
        "Machine Unique_Dataset_Investigations 2 2 0 0",
        "Machine Total_Dataset_Requests 3 3 0 0",
        "Machine Unique_Dataset_Requests 2 2 0 0",
    ]


def test_a_standard_view_as_a_table(site):
    header, columns, rows = table(site, "ir_a1")
    assert header | {"Created": ""} == {
        "Report_Name": "Journal Article Requests",
        "Report_ID": "IR_A1",
        "Release": "5.1",
        "Institution_Name": "The World",
        "Institution_ID": "localhost:0000000000000000",
        "Metric_Types": "Total_Item_Requests; Unique_Item_Requests",
        "Report_Filters": "Data_Type=Article; Access_Method=Regular",
        "Report_Attributes": "",
        "Exceptions": "",
        "Reporting_Period": "Begin_Date=2025-03-01; End_Date=2025-03-31",
        "Created": "",
        "Created_By": "Example Repository",
        "Registry_Record": "",
    }
    assert columns[-4:] == ["Access_Type", *PERIOD]
    assert [(r["Item"], r["Parent_Title"], r["DOI"], r["Mar-2025"]) for r in rows] == [
        ("Paper", "Polar Letters", "10.1234/paper", "2"),
        ("Paper", "Polar Letters", "10.1234/paper", "1"),
    ]


def test_an_item_table_with_details_and_without_months(site):
    header, columns, rows = table(
        site,
        "ir",
        item_id="10.1234/v1",
        attributes_to_show="Authors",
        granularity="total",
    )
    assert header["Report_Attributes"].endswith("; Exclude_Monthly_Details=True")
    assert columns[-1] == "Reporting_Period_Total"
    assert [row[columns[-1]] for row in rows] == ["9", "5", "7", "4"]
    assert rows[0]["Authors"] == f"Example Laboratory (ORCID:{ORCID})"
    assert rows[0]["Publisher_ID"] == "ISNI:0000000121032683; ROR:01ggx4157"


@pytest.mark.parametrize(
    ("report", "total"), [("pr", 50), ("pr_p1", 13), ("ir", 43), ("ir_m1", 2)]
)
def test_tables_add_up_as_the_json_does(site, report, total):
    *_, rows = table(site, report)
    assert sum(int(row["Mar-2025"]) for row in rows) == total
    assert sum(map(sum, figures(harvest(site, report)).values())) == total


def test_a_title_is_one_inert_cell(site):
    *_, rows = table(site, "ir_m1")
    assert rows[0]["Item"] == '\'=1+1, "quoted" and broken 冰川 <script>'


def test_a_download_is_of_last_month_unless_dates_are_given(site):
    response = download(site, "PR", community_id="alpha", format="tsv")
    assert response.mimetype == "text/tab-separated-values"
    assert response.headers["Content-Disposition"] == (
        "attachment; filename=counter-pr-alpha-2025-05-to-2025-05.tsv"
    )


def test_a_session_downloads_what_it_may_read_though_sushi_wants_keys(site):
    with site.settings(COMMUNITY_STATS_SUSHI_REQUIRE_API_KEY=True):
        address = "/api/stats/counter/pr?community_id=hidden"
        assert site.client("curator").get(address).status_code == 200
        assert site.client("outsider").get(address).status_code == 403
        assert download(site, "pr").status_code == 200


@pytest.mark.parametrize(
    ("report", "params", "status", "cause"),
    [
        ("tr", {}, 400, "no report 'tr'"),
        ("pr", {"format": "pdf"}, 400, "format: 'pdf'"),
        ("pr", {"begin_date": "March"}, 400, "begin_date: 'March'"),
        ("pr", {"community_id": "hidden"}, 403, "Permission denied"),
        ("pr", {"community_id": "nowhere"}, 404, "does not exist"),
    ],
)
def test_a_refused_download_names_the_cause(site, report, params, status, cause):
    response = download(site, report, **params)
    assert response.status_code == status
    assert cause in response.json["message"]


def report_command(site, *args):
    return site.cli("community-stats", "counter", "report", *args)


def test_the_command_writes_a_file_and_tells_of_its_exceptions(site, tmp_path):
    file = tmp_path / "alpha.json"
    result = report_command(
        site,
        *("--report", "pr", "--begin-date", "2025-03", "--end-date", "2025-06-30"),
        *("--community-id", "alpha", "--param", "data_type=Article"),
        *("--output", str(file)),
    )
    assert result.exit_code == 0
    assert "3031 Usage Not Ready" in result.output
    assert figures(json.loads(file.read_text())) == {
        ("Article", "2025-03"): [1, 1, 1, 1]
    }


def test_the_command_prints_a_table_and_refuses_bad_dates(site):
    printed = report_command(site, "--begin-date", "2025-04", "--format", "tsv")
    assert printed.output.startswith("\ufeffReport_Name\tDataset Master Report")
    refused = report_command(site, "--begin-date", "2025-04", "--end-date", "2025-03")
    assert refused.exit_code == 2
    assert "end_date is before begin_date" in refused.output

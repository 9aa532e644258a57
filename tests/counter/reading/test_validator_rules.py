"""What COUNTER's validator and the Code's text ask for, beyond the schemas."""

import json

import pytest

from ..reports import WORLD, check_r51, codes, download, figures, harvest, sushi, table
from .test_files import report_command

MARCH, APRIL = "2025-03", "2025-04"
TOTALS = [
    {"granularity": "Totals"},
    {"granularity": "Total"},
    {"exclude_monthly_details": "True"},
]


@pytest.mark.parametrize("params", TOTALS)
def test_totals_are_called_totals_however_they_are_asked_for(site, params):
    for report, key in (("pr", ("Dataset", MARCH)), ("ir", ("Ice", "Dataset", MARCH))):
        body = harvest(site, report, MARCH, APRIL, access_method="Regular", **params)
        assert body["Report_Header"]["Report_Attributes"] == {"Granularity": "Totals"}
        assert figures(body)[key] == {"pr": [9, 6, 4, 2], "ir": [7, 4, 4, 2]}[report]
        check_r51(body, f"200_{report.upper()}")
    header = harvest(site, "dsr", MARCH, APRIL, **params)["report-header"]
    assert header["report-attributes"] == [{"name": "granularity", "value": "Totals"}]


@pytest.mark.parametrize("params", TOTALS)
@pytest.mark.parametrize("report", ["dsr", "pr", "ir"])
def test_a_table_of_totals_excludes_monthly_details(site, report, params):
    header, columns, rows = table(site, report, APRIL, "2025-05", **params)
    assert header["Report_Attributes"] == "Exclude_Monthly_Details=True"
    assert (header["Exceptions"], columns[-1]) == ("", "Reporting_Period_Total")
    # Each version had one view in April, and the Platform Report adds the two up.
    assert {row[columns[-1]] for row in rows} == {"2" if report == "pr" else "1"}


def test_monthly_details_stay_unless_they_are_excluded(site):
    header, columns, _ = table(site, "pr", APRIL, exclude_monthly_details="False")
    assert (header["Exceptions"], columns[-1]) == ("", "Apr-2025")
    view = harvest(site, "ir_m1", exclude_monthly_details="True")
    assert codes(view) == [3050]


def test_the_institution_has_the_id_that_was_asked_with(site, world):
    def ids(found):
        return [
            id_.removeprefix("localhost:")
            for id_ in found["Institution_ID"]["Proprietary"]
        ]

    for asked, expected in (
        ("alpha", [world.alpha, "alpha"]),
        ("Alpha", [world.alpha, "Alpha"]),
        (world.alpha, [world.alpha]),
        ("global", [WORLD, "global"]),
        (WORLD, [WORLD]),
    ):
        assert ids(harvest(site, "ir_a1", customer=asked)["Report_Header"]) == expected
        assert ids(sushi(site, "/r51/members", customer_id=asked).json[0]) == expected
    header, *_ = table(site, "pr", community_id="alpha")
    assert header["Institution_ID"] == f"localhost:{world.alpha}; localhost:alpha"
    printed = report_command(site, "--report", "pr", "--community-id", "alpha").stdout
    assert ids(json.loads(printed)["Report_Header"]) == [world.alpha, "alpha"]


@pytest.mark.parametrize(("report", "second"), [("pr", "Platform"), ("ir", "Item")])
def test_the_country_is_a_tables_first_column(site, report, second):
    shown = {"attributes_to_show": "Access_Method|Country_Code", "country_code": "US"}
    _, columns, rows = table(site, report, **shown)
    assert columns[:2] == ["Country_Code", second]
    assert columns[-5:-2] == ["Data_Type", "Access_Method", "Metric_Type"]
    assert [(row["Country_Code"], row["Mar-2025"]) for row in rows] == [("US", "1")] * 4


@pytest.mark.parametrize("report", ["dsr", "pr", "pr_p1", "ir", "ir_a1", "ir_m1"])
def test_a_table_that_begins_before_the_data_has_zeros_and_says_why(site, report):
    header, _, rows = table(site, report, "2025-01", MARCH)
    assert {(row["Jan-2025"], row["Feb-2025"]) for row in rows} == {("0", "0")}
    code = "3040: Partial Data Returned"
    if report != "dsr":
        code = "3032: Usage No Longer Available for Requested Dates"
    assert f"{code} (The site's log of use begins in 2025-03.)" in header["Exceptions"]


@pytest.mark.parametrize("begin", ["2025-06", "2025-06-01", "2025-06-10"])
def test_a_period_that_begins_in_the_running_month_is_refused(site, begin):
    dates = {"begin_date": begin, "end_date": "2025-06"}
    for path, key in (("/r51/reports/pr_p1", "Code"), ("/reports/dsr", "code")):
        response = sushi(site, path, customer_id=WORLD, **dates)
        assert (response.status_code, response.json[key]) == (400, 3020)
    cause = "begins in 2025-06, which is not over yet"
    response = download(site, "ir", format="tsv", **dates)
    assert (response.status_code, cause in response.json["message"]) == (400, True)
    refused = report_command(site, "--begin-date", begin)
    assert (refused.exit_code, cause in refused.output) == (2, True)

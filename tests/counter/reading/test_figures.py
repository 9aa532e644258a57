"""Each report's figures, added up by hand from the visits in conftest.py."""

import pytest

from ..reports import check_r51, check_rd1, codes, exceptions, figures, harvest
from .conftest import ODD_TITLE, ORCID

MARCH, APRIL = "2025-03", "2025-04"
EVERYTHING = "Authors|Publication_Date|Article_Version|YOP|Access_Type|Access_Method"


def test_the_dataset_report_has_each_version_and_the_work_recounted(site):
    assert figures(harvest(site, "dsr", MARCH, APRIL)) == {
        ("10.1234/v1", "regular", MARCH): [6, 3, 4, 2],
        ("10.1234/v1", "machine", MARCH): [3, 2, 3, 2],
        ("10.1234/v1", "regular", APRIL): [1, 1, 0, 0],
        ("10.1234/v2", "regular", MARCH): [1, 1, 0, 0],
        ("10.1234/v2", "machine", APRIL): [1, 1, 0, 0],
        # Ann's first session had both versions, and is one here.
        ("10.1234/ice", "regular", MARCH): [7, 3, 4, 2],
        ("10.1234/ice", "machine", MARCH): [3, 2, 3, 2],
        ("10.1234/ice", "regular", APRIL): [1, 1, 0, 0],
        ("10.1234/ice", "machine", APRIL): [1, 1, 0, 0],
        ("10.1234/paper", "regular", MARCH): [2, 1, 2, 1],
        ("10.1234/paper", "machine", MARCH): [1, 1, 1, 1],
    }


def test_a_dataset_is_described_as_the_hub_wants_it(site, world):
    report = harvest(site, "dsr")
    by_doi = {d["dataset-id"][0]["value"]: d for d in report["report-datasets"]}
    (performance,) = by_doi["10.1234/v1"].pop("performance")
    assert by_doi["10.1234/v1"] == {
        "dataset-title": "Ice",
        "dataset-id": [
            {"type": "doi", "value": "10.1234/v1"},
            {"type": "proprietary", "value": f"localhost:{world.v1.id}"},
        ],
        "dataset-contributors": [{"type": "name", "value": "Example Laboratory"}],
        "dataset-dates": [{"type": "pub-date", "value": "2024-05-01"}],
        "platform": "Example Repository",
        "publisher": "Example Press",
        "publisher-id": [{"type": "isni", "value": "0000000121032683"}],
        "data-type": "dataset",
        "yop": "2024",
        "uri": f"http://localhost/records/{world.v1.id}",
    }
    period = {"begin-date": "2025-03-01", "end-date": "2025-03-31"}
    assert (
        performance["period"] == report["report-header"]["reporting-period"] == period
    )
    assert [each["country-counts"] for each in performance["instance"][:4]] == [
        {"de": 5, "us": 1},
        {"de": 2, "us": 1},
        {"de": 3, "us": 1},
        {"de": 1, "us": 1},
    ]
    assert by_doi["10.1234/ice"]["dataset-title"] == "Ice, revised"
    assert (
        "country-counts" not in by_doi["10.1234/paper"]["performance"][0]["instance"][0]
    )


def test_the_platform_report_counts_every_version_once_and_hidden_records_too(site):
    report = harvest(site, "pr", MARCH, APRIL, attributes_to_show="Access_Method")
    assert figures(report) == {
        ("Article", "Regular", MARCH): [2, 1, 2, 1],
        ("Article", "TDM", MARCH): [1, 1, 1, 1],
        ("Dataset", "Regular", MARCH): [8, 5, 4, 2],
        ("Dataset", "TDM", MARCH): [3, 2, 3, 2],
        ("Dataset", "Regular", APRIL): [1, 1, 0, 0],
        ("Dataset", "TDM", APRIL): [1, 1, 0, 0],
        ("Image", "Regular", MARCH): [2, 2, 1, 1],
        ("Unspecified", "Regular", MARCH): [2, 1, 1, 1],
    }


def test_regular_totals_are_those_of_explore_queries(site):
    report = harvest(site, "pr", access_method="Regular")
    investigations, _, requests, _ = map(
        sum, zip(*figures(report).values(), strict=True)
    )
    question = {"period": "custom", "date": "2025-03-01,2025-03-31"}
    answer = site.api(
        "GET", "/stats/aggregate", query_string=question | {"access_method": "regular"}
    ).json["results"]
    assert requests == answer["total_downloads"] == 8
    assert investigations - requests == answer["total_views"] == 6


def test_the_item_report_divides_by_what_it_shows(site):
    assert figures(harvest(site, "ir")) == {
        ("Ice", "Dataset", MARCH): [9, 5, 7, 4],
        ("Ice, revised", "Dataset", MARCH): [1, 1, 0, 0],
        ("Paper", "Article", MARCH): [3, 2, 3, 2],
        (ODD_TITLE, "Image", MARCH): [2, 2, 1, 1],
    }
    assert figures(harvest(site, "ir", attributes_to_show=EVERYTHING)) == {
        ("Ice", "Dataset", "2024", "Open", "Regular", MARCH): [6, 3, 4, 2],
        ("Ice", "Dataset", "2024", "Open", "TDM", MARCH): [3, 2, 3, 2],
        ("Ice, revised", "Dataset", "2025", "Open", "Regular", MARCH): [1, 1, 0, 0],
        ("Paper", "Article", "2025", "Controlled", "Regular", MARCH): [2, 1, 2, 1],
        ("Paper", "Article", "2025", "Controlled", "TDM", MARCH): [1, 1, 1, 1],
        (ODD_TITLE, "Image", "2025", "Open", "Regular", MARCH): [2, 2, 1, 1],
    }


def test_standard_views_hold_regular_requests_only(site):
    assert figures(harvest(site, "pr_p1", MARCH, APRIL)) == {
        ("Article", MARCH): [0, 0, 2, 1],
        ("Dataset", MARCH): [0, 0, 4, 2],
        ("Image", MARCH): [0, 0, 1, 1],
        ("Unspecified", MARCH): [0, 0, 1, 1],
    }
    assert figures(harvest(site, "ir_m1")) == {
        (ODD_TITLE, "Image", MARCH): [0, 0, 1, 1]
    }
    articles = harvest(site, "ir_a1")
    assert figures(articles) == {("Paper", "Controlled", MARCH): [0, 0, 2, 1]}
    (journal,) = articles["Report_Items"]
    assert journal["Title"] == "Polar Letters"
    assert journal["Items"][0]["Authors"] == [{"Name": f"Author {n}"} for n in range(3)]


def test_a_community_has_the_use_of_its_records_while_it_held_them(site, world):
    report = harvest(site, "pr", customer="alpha", attributes_to_show="Access_Method")
    assert figures(report) == {
        ("Article", "Regular", MARCH): [1, 1, 1, 1],
        ("Dataset", "Regular", MARCH): [7, 4, 4, 2],
        ("Dataset", "TDM", MARCH): [3, 2, 3, 2],
    }
    header = report["Report_Header"]
    assert header["Institution_Name"] == "Alpha"
    assert header["Institution_ID"] == {
        "Proprietary": [f"localhost:{world.alpha}", "localhost:alpha"]
    }


def test_countries_and_totals_over_the_period(site):
    report = harvest(
        site,
        "pr",
        MARCH,
        APRIL,
        data_type="Dataset",
        attributes_to_show="Country_Code",
        granularity="Total",
    )
    assert figures(report) == {
        ("Dataset", "DE", MARCH): [7, 4, 4, 2],
        ("Dataset", "JP", MARCH): [2, 1, 2, 1],
        ("Dataset", "US", MARCH): [1, 1, 1, 1],
        ("Dataset", "ZZ", MARCH): [3, 3, 0, 0],
    }
    total = harvest(
        site, "dsr", MARCH, APRIL, granularity="total", item_id="10.1234/v1"
    )
    assert figures(total)["10.1234/v1", "regular", MARCH] == [7, 4, 4, 2]
    (performance,) = total["report-datasets"][0]["performance"]
    assert performance["period"]["end-date"] == "2025-04-30"


@pytest.mark.parametrize(
    ("params", "investigations"),
    [
        ({"item_id": "https://doi.org/10.1234/V1"}, {"Ice": 9}),
        ({"item_id": "10.1234/ice"}, {"Ice": 9, "Ice, revised": 1}),
        ({"author": ORCID}, {"Ice": 9, "Ice, revised": 1}),
        ({"author": "author 3"}, {"Paper": 3}),
        ({"yop": "1990|2020-2024"}, {"Ice": 9}),
        ({"access_type": "Controlled"}, {"Paper": 3}),
        ({"access_method": "tdm"}, {"Ice": 3, "Paper": 1}),
        ({"data_type": "Article|Image"}, {"Paper": 3, ODD_TITLE: 2}),
        ({"country_code": "us"}, {"Ice": 1}),
        ({"country_code": "US|JP"}, {"Ice": 3}),
        ({"metric_type": "Total_Item_Requests", "yop": "2024"}, {"Ice": 0}),
    ],
)
def test_filters(site, params, investigations):
    report = harvest(site, "ir", **params)
    assert {key[0]: own[0] for key, own in figures(report).items()} == investigations
    check_r51(report, "200_IR")


def test_small_batches_give_the_same_report(site):
    whole = harvest(site, "dsr", MARCH, APRIL)
    with (
        site.settings(COMMUNITY_STATS_PAGE_SIZE=1),
        pytest.MonkeyPatch.context() as patch,
    ):
        patch.setattr("invenio_stats_dashboard.counter.usage_reader._MOST_PAGES", 3)
        assert figures(harvest(site, "dsr", MARCH, APRIL)) == figures(whole)


@pytest.mark.parametrize("report", ["dsr", "ir"])
def test_restricted_and_deleted_records_are_never_named(site, world, report):
    body = harvest(site, report, user="administrator")
    for word in (
        "Secret",
        "10.1234/secret",
        "Withdrawn",
        world.secret.id,
        world.gone.id,
    ):
        assert word not in str(body)
    assert "may not be named: 2." in dict(exceptions(body))[11]
    secret, unknown = (
        harvest(site, report, item_id=doi) for doi in ("10.1234/secret", "10.1234/none")
    )
    assert exceptions(secret) == exceptions(unknown)
    assert 3030 in codes(secret)


def test_a_record_without_a_doi_is_left_out_of_rd1_with_a_warning(site, world):
    report = harvest(site, "dsr")
    assert world.photo.id not in str(report)
    assert dict(exceptions(report))[10].endswith("no DOI of their own: 1.")


@pytest.mark.parametrize("report", ["dsr", "pr", "ir"])
def test_missing_and_partial_months_have_their_exceptions(site, report):
    assert codes(harvest(site, report, APRIL)) == []
    assert codes(harvest(site, report, "2025-05")) == [3030]
    into_the_future = harvest(site, report, APRIL, "2025-12")
    assert exceptions(into_the_future) == [
        (3031, "These months are not over, or not aggregated yet: 2025-06 to 2025-12.")
    ]
    assert {key[-1] for key in figures(into_the_future)} == {APRIL}
    assert "2025-05-31" in str(into_the_future)


def test_time_before_tools_were_kept_is_partial_where_machines_count(site):
    assert "before 2025-03-01 09:30" in dict(exceptions(harvest(site, "pr")))[3040]
    assert 3040 in codes(harvest(site, "dsr"))
    assert codes(harvest(site, "pr", access_method="Regular")) == []


def test_time_before_the_earliest_event_date_is_not_available(site):
    assert codes(harvest(site, "pr", "1999-12")) == [3032]
    assert codes(harvest(site, "dsr", "1999-12")) == [3040]


@pytest.mark.parametrize("report", ["dsr", "pr", "pr_p1", "ir", "ir_a1", "ir_m1"])
def test_reports_validate_against_the_official_schemas(site, report):
    detailed = {
        "attributes_to_show": f"{EVERYTHING}|Country_Code",
        "include_parent_details": "True",
        "include_component_details": "True",
        "granularity": "Totals",
        "yop": "soon",
        "limit": "2",
    }
    for body in (
        harvest(site, report, "1999-12-05", "2025-06"),
        harvest(site, report, MARCH, APRIL, **detailed),
        harvest(site, report, "2025-05", customer="alpha"),
    ):
        if report == "dsr":
            check_rd1(body)
        else:
            check_r51(body, f"200_{report.upper()}")

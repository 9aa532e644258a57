"""Metrics, groupings, filters, comparisons and pages, counted by hand."""

import json

import pytest

from ..asking import ask, figure, get, ranking, refusal, series
from .conftest import ORCID

MARCH, APRIL = "2025-03-01,2025-03-31", "2025-04-01,2025-04-10"


def row(site, metrics, user=None, **params):
    return list(
        ask(site, "aggregate", user, metrics=metrics, **params)["results"].values()
    )


def test_the_default_question_is_four_metrics_over_thirty_days(site):
    answer = get(site, "aggregate").json
    assert answer["results"] == {
        "total_views": 0,
        "total_downloads": 5,
        "unique_views": 0,
        "unique_downloads": 5,
    }
    meta = answer["meta"]
    assert (meta["start_date"], meta["end_date"]) == ("2025-03-12", "2025-04-10")
    assert (meta["total"], meta["usage_through"], meta["warnings"]) == (
        1,
        "2025-04-10",
        [],
    )


def test_versions_count_apart_and_as_a_work(site, world):
    metrics = "total_views,unique_views"
    assert row(site, metrics, pid=world.v1.id) == [2, 1]
    assert row(site, metrics, pid=world.v2.id) == [1, 1]
    assert row(site, metrics, pid=world.v1.parent) == [3, 2]
    assert row(site, f"{metrics},unique_parent_views", parent=world.v2.id) == [3, 2, 2]


def test_a_chain_of_double_clicks_counts_once(site, world):
    assert row(site, "total_views,unique_views", pid=world.odd.id) == [2, 1]


def test_an_owners_download_sizes(site):
    assert figure(site, "download_size", "depositor", owner="me") == {
        "min": 30,
        "max": 1000,
        "sum": 3150,
        "count": 8,
        "mean": 393.75,
        "stddev": 502.02,
    }


def test_sizes_of_one_download_and_of_none(site, world):
    one = figure(site, "download_size", pid=world.odd.id)
    assert (one["count"], one["mean"], one["stddev"]) == (1, 7, None)
    none = figure(site, "download_size", pid=world.v2.id)
    assert (none["count"], none["sum"], none["min"]) == (0, 0, None)


def test_a_session_counts_by_file_by_record_and_by_work(site):
    metrics = "total_downloads,unique_downloads,unique_record_downloads"
    metrics += ",unique_parent_downloads,download_volume"
    assert row(site, metrics, date=MARCH) == [4, 2, 1, 1, 3030]


def test_records_are_listed_with_title_and_doi(site, world):
    answer = ask(site, "breakdown", metrics="total_downloads,total_views")
    first, _, last = answer["results"]
    assert first == {
        "id": world.v1.id,
        "label": "Ice cores",
        "pid": "10.1234/Ice.V1",
        "doi": "10.1234/Ice.V1",
        "creators": ["Author 0"],
        "year": 2025,
        "version": "v1",
        "url": f"{site.app.config['SITE_UI_URL']}/records/{world.v1.id}",
        "total_downloads": 8,
        "total_views": 2,
    }
    assert (last["id"], last["pid"], last["total_downloads"]) == (world.v2.id,) * 2 + (
        0,
    )
    (work, _) = ask(site, "breakdown", by="parent")["results"]
    assert (work["label"], work["pid"]) == ("Ice cores, revised", "10.1234/ice")


@pytest.mark.parametrize(
    ("by", "metric", "expected"),
    [
        ("country", "total_downloads", [("BR", 4), ("FR", 1)]),
        ("countries", "total_views", [("DE", 3), ("JP", 2)]),
        ("continent", "unique_views", [("EU", 2), ("AS", 1)]),
        ("referrer", "total_views", [("search.example", 2)]),
        ("access_method", "total_downloads", [("regular", 5), ("machine", 4)]),
        ("access_method", "download_volume", [("regular", 3037), ("machine", 120)]),
        ("creator", "unique_views", [(ORCID, 2), ("Example Laboratory", 1)]),
        ("subjects", "total_views", [("subject-1", 5), ("Ökologie", 3)]),
        ("subjects", "records", [("subject-1", 3), ("Ökologie", 2)]),
        ("subjects", "depositors", [("subject-1", 2), ("Ökologie", 1)]),
        ("resource_types", "uploaded_volume", [("dataset", 1030), ("image", 7)]),
        ("file_types", "volume", [("pdf", 1000), ("csv", 30), ("png", 7)]),
        ("file_types", "total_downloads", [("csv", 5), ("pdf", 3), ("png", 1)]),
        ("file_types", "files", [("csv", 1), ("pdf", 1), ("png", 1)]),
        ("affiliations_creator", "uploads", [("org-1", 2)]),
    ],
)
def test_a_grouping_agrees_with_its_filter(site, by, metric, expected):
    assert ranking(site, by, metric) == expected
    for id_, count in expected:
        assert figure(site, metric, **{by: id_}) == count


def test_rows_have_labels(site):
    def labels(by, user=None):
        return [r["label"] for r in ask(site, "breakdown", user, by=by)["results"]]

    assert labels("subjects") == ["Glaciers", "Ökologie"]
    assert labels("resource_types") == [{"en": "Dataset"}, {"en": "Image"}]
    assert labels("creator") == ["Author 0", "Example Laboratory"]
    assert labels("continent") == ["Europe", "Asia", "South America"]
    assert labels("community") == ["Alpha", "Beta"]
    assert labels("owner", "administrator") == ["depositor", "second-depositor"]


def test_files_are_ranked_by_downloads(site, world):
    answer = ask(site, "breakdown", by="file", pid=world.v1.id)
    assert [(r["id"], r["label"], r["total_downloads"]) for r in answer["results"]] == [
        (f"{world.v1.id}/b.csv", "b.csv", 5),
        (f"{world.v1.id}/a.pdf", "a.pdf", 3),
    ]
    assert answer["results"][0]["total_views"] is None
    assert figure(site, "total_downloads", file=f"{world.v1.id}/a.pdf") == 3
    assert figure(site, "total_downloads", file=["A.PDF", "c.png"]) == 4


def test_filters_are_or_within_a_name_and_and_between_names(site):
    assert figure(site, "total_views", country=["DE", "JP"]) == 5
    assert (
        figure(site, "total_views", country=["DE", "JP"], resource_types="image") == 2
    )


def test_a_search_reaches_every_version(site):
    assert row(site, "total_views,records", q='metadata.title:"ice cores"') == [3, 2]
    assert row(site, "total_views,records", q=["revised", "quoted"]) == [3, 2]
    assert row(site, "total_views,records", q="nothing-has-this") == [0, 0]
    assert "q: the search" in refusal(site, "aggregate", q="created:soon")


def test_communities_as_scope_filter_and_grouping(site, world):
    metrics = "total_downloads,uploads,records"
    assert row(site, metrics, community_id="alpha") == [8, 3, 2]
    assert row(site, metrics, community="alpha") == [8, 3, 2]
    assert row(site, metrics, community=["alpha", "beta"]) == [9, 3, 3]
    assert row(site, metrics, community_id="beta", community="alpha") == [0, 1, 0]
    assert ranking(site, "community", "records") == [(world.alpha, 2), (world.beta, 1)]
    assert ranking(site, "community", "uploads", community_id="alpha") == [
        (world.alpha, 3),
        (world.beta, 1),
    ]


def test_the_basis_dates_an_entry(site):
    assert figure(site, "uploads", date="2019", basis="published") == 1
    assert figure(site, "uploads", date="2019") == 0
    assert series(site, "records", interval="year", basis="published")[::6] == [
        ("2019-05-01", 1),
        ("2025-01-01", 3),
    ]


def test_record_metrics_are_null_under_a_filter_on_visitors(site):
    answer = ask(site, "aggregate", metrics="total_views,uploads", country="DE")
    assert answer["results"] == {"total_views": 3, "uploads": None}
    (warning,) = answer["meta"]["warnings"]
    assert "country does not apply" in warning and "uploads" in warning


def test_empty_intervals_are_zeros_and_uncounted_ones_null(site):
    assert series(site, "total_downloads", date="2025-04-07,2025-04-11") == [
        ("2025-04-07", 0),
        ("2025-04-08", 4),
        ("2025-04-09", 1),
        ("2025-04-10", 0),
        ("2025-04-11", None),
    ]


def test_intervals_are_clipped_to_the_period(site):
    assert series(
        site, "total_views", date="2025-03-06,2025-03-11", interval="week"
    ) == [
        ("2025-03-06", 2),
        ("2025-03-10", 0),
    ]
    hours = "2025-03-05T17:40:00Z,2025-03-05T18:20:00Z"
    assert series(site, "total_views", date=hours, interval="hour") == [
        ("2025-03-05T17:40:00Z", 1),
        ("2025-03-05T18:00:00Z", 1),
    ]
    hours = "2025-04-02T09:00,2025-04-02T10:59"
    stock = series(site, "records", date=hours, interval="hour", community_id="alpha")
    assert [count for _, count in stock] == [3, 2]


def test_a_time_series_splits_by_its_largest_values(site):
    question = {"by": "file_types", "interval": "month", "date": "2025-03,2025-04"}
    answer = ask(
        site, "timeseries", metrics="total_downloads,volume", pageSize=2, **question
    )
    assert [tuple(r.values()) for r in answer["results"]] == [
        ("2025-03-01", "csv", "csv", 1, 30),
        ("2025-04-01", "csv", "csv", 4, 30),
        ("2025-03-01", "pdf", "pdf", 3, 1000),
        ("2025-04-01", "pdf", "pdf", 0, 1000),
    ]
    assert (answer["meta"]["total"], answer["meta"]["pages"]) == (6, 2)


def test_each_row_gains_the_previous_period(site):
    question = {"metrics": "total_downloads", "compare": "previous_period"}
    answer = ask(site, "breakdown", by="file_types", date="2025-04", **question)
    assert [
        (r["id"], r["total_downloads"], r["previous"]) for r in answer["results"]
    ] == [
        ("csv", 4, {"total_downloads": 1}),
        ("png", 1, {"total_downloads": 0}),
    ]
    assert answer["meta"]["previous"] == {
        "start_date": "2025-03-01",
        "end_date": "2025-03-31",
    }
    eighth = ask(site, "timeseries", date="2025-04", **question)["results"][7]
    assert eighth["previous"] == {"date": "2025-03-08", "total_downloads": 4}
    question["compare"] = "year_over_year"
    assert ask(site, "aggregate", date="2026-03", **question)["results"] == {
        "total_downloads": None,
        "previous": {"total_downloads": 4},
    }


def test_pages_are_stable_and_ties_go_by_id(site):
    def pages():
        question = {"metrics": "total_views", "by": "formats", "pageSize": 4}
        answers = [ask(site, "breakdown", page=n, **question) for n in (1, 2, 3, 4)]
        assert {answer["meta"]["total"] for answer in answers} == {9}
        return [r["id"] for answer in answers for r in answer["results"]]

    ids = pages()
    assert ids == sorted(set(ids)) and len(ids) == 9


def test_sort_chooses_the_metric(site):
    answer = ask(site, "breakdown", by="file_types", sort="download_size")
    assert [r["id"] for r in answer["results"]] == ["pdf", "csv", "png"]


def test_the_route_the_query_the_service_and_the_command_agree(site):
    from invenio_stats_dashboard.services.explore import ExploreService

    params = {"by": "country", "subjects": "ökologie", "period": "year", "pageSize": 1}
    answer = ask(site, "breakdown", **params)
    assert [(r["id"], r["total_views"]) for r in answer["results"]] == [("DE", 3)]
    assert site.post("community-explore-breakdown", **params).json["answer"] == answer
    with site.app.app_context():
        assert ExploreService().breakdown(site.identity("outsider"), **params) == answer
    options = "--by country --subjects ökologie --period year --page-size 1".split()  # noqa: SIM905
    result = site.cli("community-stats", "explore", "breakdown", *options)
    assert result.exit_code == 0, result.output
    assert json.loads(result.stdout) == answer

"""Input as people type it, bad input, limits, and who may ask about users."""

import pytest

from ..asking import ask, figure, get, ranking, refusal
from .conftest import ORCID


@pytest.mark.parametrize(
    ("name", "typed", "views"),
    [
        ("pid", " 10.1234/ice.v1 ", 2),
        ("pid", "https://doi.org/10.1234%2FICE.V1", 2),
        ("pid", "DOI:10.1234/ICE", 3),
        ("creator", f"https://orcid.org/{ORCID}", 3),
        ("creator", "author  0", 3),
        ("creator", "EXAMPLE laboratory", 2),
        ("subjects", "glaciers", 5),
        ("subjects", "ÖKOLOGIE", 3),
        ("Resource_Types", "Image", 2),
        ("funders", "Example Foundation", 3),
        ("country", " de", 3),
        ("country", "japan", 2),
        ("continent", "europe", 3),
        ("referrer", "https://SEARCH.example/page", 2),
        ("community_id", " BETA ", 2),
        ("repo_id", "beta", 2),
        ("repo_id", "LocalHost", 5),
        ("date", "2025-03", 5),
        ("date", "2025-03-05T18:40:00+01:00, 2025-03-05T19:20:00+01:00", 2),
    ],
)
def test_input_is_taken_as_people_type_it(site, name, typed, views):
    assert figure(site, "total_views", **{name: typed}) == views


def test_a_landing_page_names_its_record(site, world):
    page = f"http://localhost/records/{world.v2.id.upper()}?preview=1"
    assert figure(site, "total_views", pid=page) == 1


def test_words_may_be_in_any_case(site):
    answer = ask(site, "breakdown", BY=" Country", metrics="Total_Views, UNIQUE_VIEWS")
    assert answer["results"][0]["unique_views"] == 2


@pytest.mark.parametrize(
    ("params", "said"),
    [
        ({"date": "03/04/2026"}, "YYYY-MM-DD"),
        ({"date": "2026-02-30"}, "YYYY-MM-DD"),
        ({"period": "custom"}, "two dates"),
        ({"date": "2026-02-01,2026-01-01"}, "in order"),
        ({"period": "week"}, "7d"),
        ({"period": "all", "compare": "previous_period"}, "no period before"),
        ({"metrics": "views"}, "total_views"),
        ({"by": "colour"}, "subjects"),
        ({"colour": "red"}, "'colour' is not a parameter"),
        ({"by": ["pid", "file"]}, "only once"),
        ({"page": "0"}, "page:"),
        ({"pageSize": "1001"}, "1000"),
        ({"pid": " "}, "must not be empty"),
        ({"pid": "a\0b"}, "not text"),
        ({"country": "DE,FR"}, "repeat the parameter"),
        ({"access_method": "robot"}, "regular, machine"),
        ({"owner": "somebody"}, "a user's number"),
        ({"community_id": "alpha", "repo_id": "beta"}, "only one"),
        ({"format": "pdf"}, "csv, xlsx"),
        ({"date": "2020,2025", "interval": "hour"}, "longer interval"),
        ({"subjects": [str(n) for n in range(501)]}, "at most 500 filter values"),
        ({"q": "ice " * 1001}, "at most 4,000 characters"),
    ],
)
def test_bad_input_is_refused_with_its_cause(site, params, said):
    assert said in refusal(site, "timeseries", **params)


@pytest.mark.parametrize(
    ("limit", "params", "said"),
    [
        ("rows", {"by": "formats", "format": "csv"}, "Ask for less"),
        ("page_rows", {"by": "country"}, "smaller pageSize"),
        ("query_matches", {"q": "*"}, "Narrow it"),
    ],
)
def test_past_a_limit_the_answer_says_how_to_narrow(site, limit, params, said):
    limits = site.app.config["COMMUNITY_STATS_EXPLORE_LIMITS"] | {limit: 2}
    with site.settings(COMMUNITY_STATS_EXPLORE_LIMITS=limits):
        assert said in refusal(site, "timeseries", period="year", **params)


def test_as_many_filter_values_as_are_allowed_are_answered(site, world):
    others = [f"other-{n}" for n in range(499)]
    assert figure(site, "total_views", pid=[*others, world.v2.id]) == 1
    assert figure(site, "total_downloads", file=[*others, "c.png"]) == 1


def test_an_unknown_record_counts_nothing_and_is_named_in_a_warning(site):
    answer = ask(site, "aggregate", pid="10.1234/none", metrics="total_views")
    assert answer["results"] == {"total_views": 0}
    assert "10.1234/none" in answer["meta"]["warnings"][0]


def test_an_owners_figures_are_for_that_user_managers_and_administrators(site):
    owner = str(site.users["depositor"].id)
    for user, scope, status in [
        ("depositor", "global", 200),
        ("administrator", "global", 200),
        ("curator", "alpha", 200),
        ("curator", "global", 403),
        ("outsider", "alpha", 403),
        (None, "global", 403),
    ]:
        params = {"owner": owner, "community_id": scope}
        assert get(site, "aggregate", user, **params).status_code == status
        assert (
            site.post("community-explore-aggregate", user, **params).status_code
            == status
        )
    refusal(site, "aggregate", 403, owner="me")
    refusal(site, "aggregate", 403, "outsider", owner=["me", owner])
    refusal(site, "breakdown", 403, "depositor", by="owner")
    assert ranking(site, "owner", "records", "depositor", owner="me") == [(owner, 2)]
    by_owner = ranking(site, "owner", "records", "curator", community_id="alpha")
    assert by_owner == [(owner, 2)]


@pytest.mark.parametrize("separator", [" ", "&q="])
def test_a_search_of_too_many_words_is_refused_as_such(site, separator):
    words = separator.join(f"{n} w{n}-x{n}-y{n}-z{n}" for n in range(40))
    response = site.api("GET", f"/stats/aggregate?q={words.replace(' ', '+')}")
    assert response.status_code == 400
    assert "fewer" in response.json["message"]

"""The API's part of the librarian's questions: lists that add up, and can be searched."""

import pytest

from invenio_stats_dashboard.catalog.channels import channel_of, table
from invenio_stats_dashboard.errors import ConfigurationError
from tests.explore.asking import ask, figure, get, ranking, refusal, sheet_rows

from .world import ORCID

LAST_YEAR = {"date": "2023-09,2024-08", "community_id": "physics"}
RECENT = {"date": "2024-04-01,2025-03-15"}


def labelled(site, by, metric, user=None, **params):
    answer = ask(site, "breakdown", user, by=by, metrics=metric, **params)
    rows = [(row["label"], row[metric]) for row in answer["results"]]
    return rows, answer["meta"]["unlisted"][metric], answer["meta"]["overall"][metric]


def test_works_have_their_details_and_the_unused_come_on_request(live):
    ice, revised = live.records["ice"], live.records["revised"]
    asked = {"by": "parent", "metrics": "unique_downloads", **LAST_YEAR}
    assert ask(live, "breakdown", **asked)["results"][0] == {
        "id": ice.parent,
        "label": "Ice cores, revised",
        "pid": ice.parent,
        "doi": "10.1234/ice",
        "creators": ["Doe, Jo", "Novák, Ana"],
        "year": 2024,
        "url": f"{live.url}/records/{revised.id}",
        "versions": 2,
        "unique_downloads": 4,
    }
    used = [("Ice cores, revised", 4), ("Lava flows", 3)]
    assert labelled(live, "parent", "unique_downloads", **LAST_YEAR) == (used, 2, 9)
    # The frogs joined Physics only after that year.
    assert labelled(live, "parent", "unique_downloads", zeros="true", **LAST_YEAR) == (
        [*used, ("Tides", 0)],
        2,
        9,
    )
    both = {"community_id": "physics", "community": "biology", "zeros": "true"}
    assert labelled(live, "pid", "unique_downloads", **both) == ([("Frogs", 0)], 0, 0)
    versions = ask(live, "breakdown", parent=ice.id, zeros="true", **RECENT)["results"]
    assert [(row["version"], row["year"], row["unique_views"]) for row in versions] == [
        ("v2", 2024, 2),
        ("v1", 2023, 0),
    ]
    assert "by=pid or by=parent" in refusal(
        live, "breakdown", by="country", zeros="true"
    )


def test_a_file_names_its_community_and_has_the_total(live):
    asked = {"by": "parent", "metrics": "unique_downloads", "format": "xlsx"}
    data = get(live, "breakdown", **asked, **LAST_YEAR).data
    header, first, _ = sheet_rows(data)
    assert header[3:7] == ("unique_downloads", "creators", "year", "doi")
    assert first[3:7] == (4, "Doe, Jo; Novák, Ana", "2024", "10.1234/ice")
    about = dict(sheet_rows(data, "About"))
    names = ("community_title", "overall_unique_downloads", "unlisted_unique_downloads")
    assert [about[name] for name in names] == ["Physics", 9, 2]


@pytest.mark.parametrize(
    ("by", "metric", "params", "unlisted", "overall"),
    [
        # The deleted work's keyword is taken down, and the ice cores have two.
        ("subjects", "unique_downloads", {}, 2, 9),
        ("subjects", "unique_views", RECENT, 5, 13),
        ("subjects", "records", {}, 5, 8),
        ("creator", "unique_downloads", {}, 2, 9),
        ("creator", "uploads", {}, 1, 9),
        ("file", "unique_downloads", {}, 2, 9),
        ("country", "unique_views", RECENT, 3, 13),
        ("referrer", "unique_views", RECENT, 5, 13),
        ("channel", "unique_views", RECENT, 1, 13),
        # The frogs are in both communities, and the loose notes in none.
        ("community", "unique_views", RECENT, 1, 13),
        ("community", "records", {}, 1, 8),
        ("community", "uploads", RECENT, 1, 3),
        ("community", "volume", {}, 10, 80),
        ("community", "records", {"community_id": "biology"}, 0, 3),
        ("country", "records", {}, None, None),
    ],
)
def test_a_list_says_what_is_in_none_of_its_rows(
    live, by, metric, params, unlisted, overall
):
    assert labelled(live, by, metric, pageSize=1, **params)[1:] == (unlisted, overall)


def test_nothing_unlisted_is_negative(live):
    # On that day an old work joined a community, and nothing was new to the site.
    joined = {"period": "day", "date": "2024-12-05"}
    assert labelled(live, "community", "uploads", **joined) == ([("Archive", 1)], 0, 0)
    assert labelled(live, "file_types", "files", file_types="csv") == (
        [("csv", 1)],
        0,
        1,
    )


def test_a_hidden_communitys_records_and_views_are_unlisted(live):
    live.call("configure_community", "biology", "nobody", at=live.clock.now)
    try:
        assert labelled(live, "community", "records") == ([("Physics", 5)], 3, 8)
        assert labelled(live, "community", "unique_views", **RECENT)[1:] == (4, 13)
        assert labelled(live, "community", "records", search="bio")[0] == []
    finally:
        live.call("configure_community", "biology", "everyone", at=live.clock.now)


def test_works_count_once_however_many_versions_they_have(live):
    assert [figure(live, metric) for metric in ("records", "works")] == [8, 7]
    assert figure(live, "works", community=["physics", "biology"]) == 6
    assert ranking(live, "funders", "works") == [("funder-1", 2), ("funder-2", 1)]


@pytest.mark.parametrize(
    ("by", "text", "found"),
    [
        # The first version's words find the whole work, with all its downloads.
        ("parent", "ice cor", [("Ice cores, revised", 4)]),
        ("parent", "revised", [("Ice cores, revised", 4)]),
        ("parent", "novák & lava", [("Lava flows", 3)]),
        ("parent", "https://doi.org/10.1234/ICE", [("Ice cores, revised", 4)]),
        ("parent", "withdrawn", []),
        ("parent", 'title:( "', []),
        ("subjects", "CLIM", [("Climate", 4)]),
        ("subjects", "retracted", []),
        ("subjects", "c*e", []),
        ("creator", "ana nov", [("Novák, Ana", 7)]),
        ("creator", ORCID, [("Doe, Jo", 4)]),
        ("country", "braz", [({"en": "Brazil"}, 3)]),
        ("community", "phys", [("Physics", 9)]),
        ("community", "%", []),
    ],
)
def test_a_search_picks_rows_and_leaves_their_figures(live, by, text, found):
    rows, unlisted, overall = labelled(live, by, "unique_downloads", search=text)
    assert (rows, unlisted, overall) == (found, 9 - sum(n for _, n in found), 9)


def test_each_channel_filters_as_it_groups(live):
    channels = [("ai", 4), ("direct", 4), ("search", 2), ("other", 1), ("scholarly", 1)]
    assert ranking(live, "channel", "unique_views", **RECENT) == channels
    for channel, views in [*channels, ("social", 0), (["direct", "AI assistants"], 8)]:
        assert figure(live, "unique_views", channel=channel, **RECENT) == views
    assert "is not one of search" in refusal(live, "aggregate", channel="mail")
    with live.settings(COMMUNITY_STATS_CHANNELS={"social": ["Example.org"]}):
        assert ("social", 1) in ranking(live, "channel", "unique_views", **RECENT)
        assert figure(live, "unique_views", channel="other", **RECENT) == 0


def test_a_sites_channel_goes_by_its_longest_known_ending(live):
    expected = {
        "google.com.br": "search",
        "scholar.google.co.uk": "scholarly",
        "gemini.google.com": "ai",
        "mail.google.com": "other",
        "l.facebook.com": "social",
        "dx.doi.org": "doi",
        "pubmed.ncbi.nlm.nih.gov": "scholarly",
        "notgoogle.com": "other",
        "google.example.org": "other",
        "localhost": "other",
    }
    with live.app.app_context():
        assert {host: channel_of(host) for host in expected} == expected
        for wrong in ({"direct": ["a.org"]}, {"ai": [1]}, ["a.org"]):
            with (
                live.settings(COMMUNITY_STATS_CHANNELS=wrong),
                pytest.raises(ConfigurationError),
            ):
                table()

"""What any earlier version has stored opens to the model's answers, and is built upon."""

from invenio_stats_dashboard.datacite import submissions
from invenio_stats_dashboard.search_indices.templates import FORMAT
from invenio_stats_dashboard.services.subscriptions import SubscriptionService

from ..migration.old_site import command
from . import dump
from .story import HITS, JANUARY, ROCK


def test_every_format_has_a_dump():
    assert {path.stem for path in dump.FOLDER.iterdir()} == {
        f"format-{number}" for number in range(1, FORMAT + 1)
    }


def test_it_gives_the_models_figures(story):
    story.assert_figures()


def test_the_one_answer_that_differs_from_format_1s_is_a_keyword_taken_down(story):
    """Of the two records that had "rock", one was restricted and the other deleted."""
    site = story.site
    stored = site.documents("stats-community-records-delta-added")
    assert any(
        "rock" in own["subcounts"].get("subjects", {}).get("ids", ()) for own in stored
    )
    assert "rock" not in site.post("global-stats").text


def test_explore_reads_its_logs_and_labels(story):
    query = (
        "date=2025-01-01,2025-02-03&by=subjects&metrics=unique_views,total_downloads"
    )
    found = story.site.api("GET", f"/stats/breakdown?{query}").json["results"]
    # HITS twice: two visitors' views and one download. "rock" has been restricted.
    figures = {"unique_views": 4, "total_downloads": 2}
    assert found == [
        {"id": "ice", "label": "ice", **figures},
        {"id": "subject-1", "label": "Glaciers", **figures},
    ]


def test_a_communitys_settings_hold(story):
    site = story.site
    assert site.post("community-usage-delta", community_id="beta").status_code == 403
    assert "Our own tab" in site.client("curator").get("/communities/beta/stats").text


def test_exclusions_parked_events_and_the_migration_are_remembered(story):
    site = story.site
    assert site.call("status")["problems"]["parked"] == 1
    assert "A crawler" in command(site, "exclude", "--list")
    months = command(site, "usage-events", "status", "--show-bookmarks")
    assert months.count("migrated") == months.count("Bookmark:") == 2


def test_subscriptions_submissions_and_the_hits_of_tools_are_remembered(story):
    site = story.site
    with site.app.app_context():
        found = SubscriptionService().read(site.identity("curator"), "alpha")
        assert found["next"] == {"start": "2025-02-01", "end": "2025-02-28"}
        assert submissions.read(JANUARY).state == "sent"
    (hit,) = site.documents("stats-community-tool-hits")
    assert (hit["kind"], hit["recid"]) == ("download", story.pairs[0][0].id)


def test_runs_go_on_from_it(story):
    story.wait(days=2)
    views = [hit for hit in HITS if hit[1] is None]
    story.visit(0, views)
    story.arrive_late(0, views, 0.9)
    story.move(0, "alpha")
    story.deposit("fixed", "depositor", ROCK, {"d.pdf": 11}, ["alpha"])
    story.visit(-1, HITS)
    story.run()
    story.assert_figures()
    differences = []
    story.site.call("verify", tell=differences.append)
    assert not differences, "\n".join(map(str, differences[:12]))

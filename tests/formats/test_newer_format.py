"""A version that meets a newer format says so and writes nothing; the site goes on."""

from contextlib import contextmanager
from copy import deepcopy

import pytest

from invenio_stats_dashboard.errors import NewerFormatError
from invenio_stats_dashboard.opensearch import install
from invenio_stats_dashboard.opensearch.formats import FIELDS_STAMP
from invenio_stats_dashboard.runtime import cache
from invenio_stats_dashboard.search_indices.templates import FORMAT, STAMP

from ..support.site import LOG_AGGREGATION
from . import dump
from .story import HITS, ROCK

SAYS_SO = f"has format {FORMAT + 1}, and this version"

COMMANDS = [
    "aggregate --eager",
    "aggregate --eager --ignore-bookmark",
    "community-events generate",
    "counter report",
    "exclude --record-id story-00001",
    "explore aggregate",
    "read",
    "setup",
    "status",
    "usage-events clear-bookmarks --fresh-start",
    "usage-events generate --yes-i-know",
    "usage-events migrate --delete-old-indices",
    "usage-events restore",
    "verify --repair",
]


@contextmanager
def newer_template(site):
    indices, name = site.search.indices, f"{site.prefix}stats-community-state"
    before = indices.get_index_template(name)["index_templates"][0]["index_template"]
    indices.put_index_template(name, before | {"_meta": {STAMP: FORMAT + 1}})
    try:
        yield
    finally:
        indices.put_index_template(name, before)


def test_nothing_is_written_and_nothing_is_lost(story):
    site, alpha = story.site, story.communities["alpha"]
    with newer_template(site):
        before = list(dump.entries(site))
        story.deposit("fixed", "depositor", ROCK, {"e.pdf": 13}, ["alpha"])
        story.visit(-1, HITS)

        steps = site.run(check=False)["steps"]
        assert all(SAYS_SO in step["error"] for step in steps.values())
        for line in COMMANDS:
            result = site.cli("community-stats", *line.split())
            assert (result.exit_code, SAYS_SO in result.output) == (1, True), line
        for name in (LOG_AGGREGATION, "community-usage-delta-agg"):
            with pytest.raises(NewerFormatError):
                site.aggregations("delete", "--yes", name)
            with pytest.raises(NewerFormatError):
                site.aggregations("process", "--eager", name)

        community = site.api("GET", f"/communities/{alpha}", "curator").json
        changed = community | {"custom_fields": {"stats:visibility": "nobody"}}
        for response, status in (
            (site.post("community-usage-delta", community_id="global"), 503),
            (site.api("GET", "/stats/aggregate"), 503),
            (site.api("GET", "/stats/counter/pr"), 503),
            (site.api("PUT", f"/communities/{alpha}", "curator", json=changed), 400),
        ):
            assert (response.status_code, SAYS_SO in response.text) == (status, True)
        saved = site.api("PUT", f"/communities/{alpha}", "curator", json=community)
        assert saved.status_code == 200
        # InvenioRDM's events are stored all the same, as its own indexer would have.
        after = list(dump.entries(site))
        added = [entry for entry in after if entry not in before]
        assert [entry for entry in after if entry not in added] == before
        assert all(f"{site.prefix}events-stats-" in str(name) for _, name, _ in added)
        events = [event for kind, _, event in added if kind == "document"]
        assert len(events) == len(HITS)
        assert not any("community_ids" in event for event in events)

    # Without our fields, their visitors last an hour.
    for hit in story.model.hits[-len(HITS) :]:
        hit.is_old = True
    site.run()
    story.assert_figures()


@pytest.mark.parametrize(
    ("index", "stamp"),
    [
        ("stats-community-events-reindexing", STAMP),
        ("events-stats-record-view-2025-01-v2.0.0", STAMP),
        ("events-stats-record-view-2025-02", FIELDS_STAMP),
    ],
)
def test_a_newer_index_under_our_own_templates_is_noticed(story, index, stamp):
    site, name = story.site, story.site.prefix + index
    before = site.search.indices.get_mapping(name)[name]["mappings"]["_meta"]
    with site.app.app_context():
        install.ensure_templates()
        site.search.indices.put_mapping({"_meta": before | {stamp: FORMAT + 1}}, name)
        cache.forget(f"format-{FORMAT}")
        try:
            with pytest.raises(NewerFormatError, match=f"{name} {SAYS_SO}"):
                install.ensure_templates()
        finally:
            site.search.indices.put_mapping({"_meta": before}, name)


def test_an_old_index_that_takes_our_fields_gets_a_format_and_keeps_its_meta(story):
    site, name = story.site, f"{story.site.prefix}stats-of-an-old-site"
    site.search.indices.create(name, {"mappings": {"_meta": {"theirs": 1}}})
    with site.app.app_context():
        install.ensure_event_fields(name)
    found = site.search.indices.get_mapping(name)[name]["mappings"]["_meta"]
    site.search.indices.delete(name)
    assert found == {"theirs": 1, FIELDS_STAMP: FORMAT}


def test_with_nothing_changed_the_guard_is_one_request_and_builds_nothing(
    story, monkeypatch
):
    site, requests = story.site, []
    transport = type(site.search.transport)
    perform = transport.perform_request

    def counted(self, method, url, **more):
        requests.append(url)
        return perform(self, method, url, **more)

    with site.app.app_context():
        install.ensure_templates()
        install.ensure_templates()
        with monkeypatch.context() as patch:
            patch.setattr(transport, "perform_request", counted)
            patch.delattr(install, "templates")
            install.ensure_templates()
        assert len(requests) == 1

        breakdowns = deepcopy(site.app.config["COMMUNITY_STATS_SUBCOUNT_CONFIGS"])
        breakdowns["by_sizes"] = breakdowns["by_formats"] | {"field": "metadata.sizes"}
        with site.settings(COMMUNITY_STATS_SUBCOUNT_CONFIGS=breakdowns):
            assert f"{site.prefix}stats-community-record-view-events" in (
                install.outdated_templates()
            )

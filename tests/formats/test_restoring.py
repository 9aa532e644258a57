"""The manual's own commands back a site up, restore it, and erase a user's visits.

These rebuild the series, so they must come after `test_dumps`, as this name does.
"""

import os

import pytest

from dev.machine import CHECKOUT

from ..manual.pages import examples, shell
from ..migration.old_site import command, events, invenio_aggregators, landing_page
from ..support.compare import counts_only
from ..support.restoring import remove_our_templates
from . import dump
from .story import HITS, ROCK

NODE_PROGRAMS = CHECKOUT / "node_modules" / ".bin"


def rebuild(site):
    for line in examples("backup", "sh")[-1].splitlines():
        output = command(site, *line.split()[2:])
    assert "No differences." in output


@pytest.fixture
def folder(story):
    site = story.site
    nodes = site.search.nodes.info(metric="settings")["nodes"].values()
    if not (allowed := next(iter(nodes))["settings"]["path"].get("repo")):
        pytest.skip("OpenSearch has no path.repo to keep a snapshot in.")
    yield f"{allowed[0]}/{site.prefix}"
    repository = f"{site.prefix}statistics"
    site.search.snapshot.delete(repository, "night", ignore=404)
    site.search.snapshot.delete_repository(repository, ignore=404)


def test_a_snapshot_brings_everything_back(story, folder):
    site = story.site
    register, take, restore, *_ = examples("backup", "sh")
    before = [entry for entry in dump.entries(site) if entry[0] != "template"]
    shell(site, register, FOLDER=folder)
    assert '"state":"SUCCESS"' in shell(site, take, NAME="night")
    with pytest.raises(AssertionError):
        shell(site, restore, NAME="no-such-night")
    assert site.indices("stats-community-state")
    uninstall = examples("install", "sh")[-1]
    shell(site, uninstall)
    assert site.indices("stats-community-*") == []
    site.servers.clear_redis()
    story.deposit("fixed", "depositor", ROCK, {}, ["alpha"])

    shell(site, restore, NAME="night")
    restored = [entry for entry in dump.entries(site) if entry[0] != "template"]
    assert restored == before
    rebuild(site)
    story.assert_figures()
    story.visit(-1, HITS)
    site.run()
    story.assert_figures()


def answers(story):
    """What readers are told, of every kind of stored thing."""
    site = story.site
    with site.app.app_context():
        hosts = landing_page(site, story.pairs[0][0])
    days = {"start": "2025-01-01", "end": "2025-02-28"}
    months = "begin_date=2025-01&end_date=2025-02"
    paths = (
        "/stats/breakdown?date=2025-01-01,2025-02-28&by=subjects",
        "/stats/timeseries?date=2025-01-01,2025-02-28&metrics=uploads,total_views",
    )
    return {
        "series": [
            counts_only(site.read("community-stats", s, **days))
            for s in ("global", "alpha")
        ],
        "explore": [site.api("GET", path).json["results"] for path in paths],
        "counter": site.api("GET", f"/stats/counter/ir?{months}").json["Report_Items"],
        "exclusions": command(site, "exclude", "--list"),
        "parked": site.call("status")["problems"],
        "subscriptions": site.documents("stats-community-subscriptions"),
        "log": site.log(),
        "events": events(site),
        "landing page": hosts,
    }


@pytest.mark.slow
def test_elasticdump_brings_everything_back(story, tmp_path):
    site, (*_, take, restore, _) = story.site, examples("backup", "sh")
    tools = {"FOLDER": str(tmp_path), "PATH": f"{NODE_PROGRAMS}:{os.environ['PATH']}"}
    site.run()
    invenio_aggregators(site)
    before = answers(story)
    assert before["counter"] and before["landing page"] > (0, 0)
    site.search.indices.refresh(f"{site.prefix}*stats*")
    shell(site, take, **tools)

    for has_our_templates in (False, True):
        site.search.indices.delete(f"{site.prefix}*stats-*")
        site.servers.clear_redis()
        if not has_our_templates:
            remove_our_templates(site)
        shell(site, restore, **tools)
        assert "aliases" in command(site, "status", exit_code=1)
        site.run()
        assert answers(story) == before
        assert "No differences." in command(site, "verify")
        assert (
            not {"aliases", "uncounted", "missing"}
            & site.call("status")["errors"].keys()
        )
    # Redis has lost today's salt, and with it who has been here today.
    story.wait(days=1)
    story.visit(-1, HITS)
    site.run()
    story.assert_figures()


def test_series_labels_checkpoints_firsts_and_bookmarks_can_be_rebuilt(story):
    site = story.site
    derived = ("records-*", "usage-*", "labels", "checkpoints", "firsts")
    lost = [f"stats-community-{name}" for name in derived] + ["stats-bookmarks"]
    site.search.indices.delete(",".join(site.prefix + name for name in lost))
    rebuild(site)
    story.assert_figures()
    assert "Glaciers" in str(site.day("record-snapshot-added"))


def test_an_accessor_can_be_erased(story):
    site, index = story.site, "events-stats-record-view-2025-02"
    found = site.search.search(index=site.prefix + index, size=2)["hits"]["hits"]
    for hit, user in zip(found, ("42", "7"), strict=True):
        change = {"doc": {"accessor": user}}
        site.search.update(hit["_index"], hit["_id"], change, refresh=True)
    before = site.documents(index)
    shell(site, examples("privacy", "sh")[0])
    after = site.documents(index)
    assert [event["accessor"] for event in after if "accessor" in event] == ["7"]
    assert len(after) == len(before)

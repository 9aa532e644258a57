"""The manual's own commands back a site up, restore it, and erase a user's visits.

These rebuild the series, so they must come after `test_dumps`, as this name does.
"""

import pytest

from ..manual.pages import examples, shell
from ..migration.old_site import command
from . import dump
from .story import HITS, ROCK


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
    register, take, restore, _ = examples("backup", "sh")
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


def test_series_labels_checkpoints_and_bookmarks_can_be_rebuilt(story):
    site = story.site
    derived = ("records-*", "usage-*", "labels", "checkpoints")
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

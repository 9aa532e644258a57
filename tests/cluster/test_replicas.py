"""Our indices take the site's replica settings, and a year adds a known number of shards."""

from contextlib import contextmanager

from .world import World

SITE_SETTINGS = {
    "legacy": {"number_of_replicas": 2},
    "composable": {"auto_expand_replicas": "0-all"},
}


@contextmanager
def site_template(site, kind):
    """Either way, the site asks for a copy of each shard on each of the three nodes."""
    indices, name = site.search.indices, f"{site.prefix}replicas"
    settings = {"settings": SITE_SETTINGS[kind]}
    if kind == "legacy":
        indices.put_template(name, {"index_patterns": [f"{site.prefix}*"], **settings})
    else:
        patterns = [f"{site.prefix}stats-*"]
        indices.put_index_template(
            name, {"index_patterns": patterns, "template": settings}
        )
    try:
        yield
    finally:
        indices.delete_template(name, ignore=404)
        indices.delete_index_template(name, ignore=404)


def test_a_legacy_template_reaches_every_index_that_we_make(cluster, site):
    with site_template(site, "legacy"):
        world = World(site)
        site.run()
        world.go_on(("move", 3, "alpha"), *[("move", 1, "beta")] * 4)
        site.run()
    names = site.indices()
    for part in ("backup-", "-v2.0.0", "record-view-2025-02", "usage-delta", "-state"):
        assert any(part in name for name in names), part
    assert copies(cluster, site, names) == dict.fromkeys(names, 3)


def test_a_composable_template_reaches_the_indices_that_it_matches(cluster, site):
    with site_template(site, "composable"):
        site.view(site.deposit())
        site.run()
    names = site.indices("stats-community-*")
    assert len(names) > 8
    assert copies(cluster, site, names) == dict.fromkeys(names, 3)


def copies(cluster, site, names):
    cluster.client.cluster.health(wait_for_events="languid")
    cluster.wait_for("green")
    return {name: len(cluster.shards(site.prefix + name)) for name in names}


def test_a_year_adds_ten_shards_of_our_own(cluster, site):
    """The membership log, the eight series and the hits of download tools."""

    def primaries_after_a_day_in(year):
        site.run(at=f"{year}-03-01")
        record = site.deposit(files={"a.pdf": 1})
        site.view(record)
        site.download(record, agent="curl/8.5.0")
        site.aggregate()
        shards = cluster.shards(f"{site.prefix}stats-community-*")
        return {shard["index"] for shard in shards if shard["prirep"] == "p"}, shards

    (first, _), (second, shards) = map(primaries_after_a_day_in, (2025, 2026))
    made_once = {f"{site.prefix}stats-community-checkpoints"}
    added = [shard for shard in shards if shard["index"] in second - first - made_once]
    assert sorted(shard["prirep"] for shard in added) == ["p"] * 10 + ["r"] * 10

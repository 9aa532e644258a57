"""Where OpenSearch would answer with less than there is, we answer with an error."""

from contextlib import contextmanager
from unittest.mock import patch

import pytest

from invenio_stats_dashboard.opensearch import capacity

from ..support.compare import counts_only
from .world import FIRST_DAY, World, figures_in

USAGE_READERS = {"explore usage", "explore ranking", "explore timeline"}
USAGE_READERS |= {"COUNTER platform", "COUNTER datasets"}
#: Alias -> (the one of its indices that is harmed, the readers that need it).
TARGETS = {
    "events-stats-record-view": ("2024-12-v2.0.0", USAGE_READERS),
    "stats-community-events": ("2024", {"explore records"}),
    "stats-community-usage-delta": ("2024", {"usage series"}),
    "stats-community-records-delta-added": ("2024", {"record series"}),
}
#: The aliases from which series are counted -> a series that needs it.
SOURCES = {
    "events-stats-record-view": "usage-delta",
    "stats-community-events": "records-delta-added",
}
THROWING = "throw new IllegalStateException('broken');"
DAWDLING = """
    long until = System.nanoTime() + 15000000L;
    for (int i = 0; i < 900000 && System.nanoTime() < until; i++) { until += 0; }
    return true;
"""


@contextmanager
def filtered(cluster, index, alias, script):
    """Each search through the alias runs a script on this index's documents."""
    indices = cluster.client.indices
    body = {"filter": {"script": {"script": script}}}
    indices.put_alias(index=index, name=alias, body=body)
    try:
        yield
    finally:
        indices.put_alias(index=index, name=alias)


def failing(cluster, index, alias):
    return filtered(cluster, index, alias, THROWING)


@contextmanager
def timing_out(cluster, index, alias):
    search = cluster.client
    # The time is checked between segments, so there must be two.
    first = search.search(index=index, size=1)["hits"]["hits"][0]
    search.index(index, first["_source"], first["_id"], refresh=True)

    def limit(value):
        settings = {"transient": {"search.default_search_timeout": value}}
        search.cluster.put_settings(settings)

    with filtered(cluster, index, alias, DAWDLING):
        limit("5ms")
        try:
            yield
        finally:
            limit(None)


@contextmanager
def lost(cluster, index, alias):
    """The only copy of the shard is on a node that dies."""

    def replicas(number):
        cluster.client.indices.put_settings({"number_of_replicas": number}, index)

    cluster.wait_for("green")
    replicas(0)
    cluster.kill(cluster.primary_of(index))
    try:
        cluster.wait_for("red")
        # A run stops at once for a red cluster; here it turns red after that check.
        with patch.object(capacity, "_troubles", lambda limit: iter(())):
            yield
    finally:
        cluster.mend()
        replicas(1)


@contextmanager
def closed(cluster, index, alias):
    cluster.client.indices.close(index)
    try:
        yield
    finally:
        cluster.client.indices.open(index)
        cluster.wait_for("green")


@pytest.fixture(scope="module")
def world(on_one_node, first_node, module_site):
    first_node.mend()
    with module_site.app.app_context():
        world = World(module_site)
        module_site.run()
        world.assert_agrees()
        yield world


def daily(site):
    answer = site.read("stats", start=FIRST_DAY, end=site.clock.today, subcounts=[])
    return [counts_only(day) for days in answer.values() for day in days]


def assert_opensearch_gives_less(cluster, alias, whole, fault):
    """Or the test would prove nothing."""
    found = cluster.client.search(
        index=alias, body={"sort": ["_doc"]}, ignore_unavailable=True
    )
    assert found["hits"]["total"]["value"] < whole
    assert found["timed_out"] == (fault is timing_out)


@pytest.mark.parametrize("alias", TARGETS)
@pytest.mark.parametrize("fault", [failing, timing_out, closed, lost])
def test_one_harmed_index_gives_errors_and_never_a_smaller_number(
    world, cluster, fault, alias
):
    site, (period, dependent) = world.site, TARGETS[alias]
    before = {name: figures_in(name, r) for name, r in world.responses().items()}
    days_before, name = daily(site), site.prefix + alias
    whole = cluster.client.count(index=name)["count"]

    with fault(cluster, f"{name}-{period}", name):
        assert_opensearch_gives_less(cluster, name, whole, fault)
        for reader, response in world.responses().items():
            if reader in dependent or response.status_code != 200:
                assert response.status_code == 503, f"{reader}: {response.text[:300]}"
            else:
                assert figures_in(reader, response) == before[reader], reader
        if alias not in SOURCES:
            return
        site.drop_series()
        steps = site.run(check=False)["steps"]

    assert steps[f"community-{SOURCES[alias]}-agg"]["error"]
    for day, expected in zip(daily(site), days_before, strict=True):
        assert day.get("pending") or day == expected
    site.run()
    world.assert_agrees()

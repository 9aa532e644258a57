"""A node that dies in the middle of a write costs no event and changes no figure."""

from contextlib import contextmanager

from .story import tell

MOMENTS = {
    "migration": {"index": "record-view-2024-12-v2.0.0", "skip": 1},
    "indexing": {"index": "events-stats-record-view"},
    "aggregation": {"index": "usage-delta", "manager": True},
}


def test_runs_that_lose_a_node_give_the_figures_of_one_node_and_of_the_model(
    installed_site, cluster, on_one_node
):
    @contextmanager
    def losing_a_node(part):
        with cluster.killing_midway(**MOMENTS[part]):
            yield
        assert cluster.client.cluster.health()["number_of_nodes"] == 2

    assert tell(installed_site, losing_a_node, cluster.mend) == on_one_node

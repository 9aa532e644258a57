"""The fault drill. STATS_DRILL_FAULTS and STATS_DRILL_SEED make a longer or another one."""

import os
from unittest.mock import patch

import pytest

from invenio_stats_dashboard.events import indexer
from invenio_stats_dashboard.events.migration import indices, run
from invenio_stats_dashboard.records import selection

from ..support.brokers import events_through, own_rabbitmq
from .drill import Drill
from .faults import KINDS


@pytest.fixture
def small_batches(site):
    """Many batches in a small site, and short waits for a process that is stopped."""
    with (
        site.settings(
            STATS_DASHBOARD_REINDEXING_BATCH_SIZE=25, COMMUNITY_STATS_PAGE_SIZE=25
        ),
        patch.object(selection, "BATCH", 2),
        patch.object(indexer, "CHUNK", 4),
        patch.object(indexer.SafeEventsIndexer, "patience", 1),
        patch.object(run, "INDEXER_PATIENCE_SECONDS", 2),
        patch.object(indices, "SEARCH_PATIENCE_SECONDS", 0.2),
    ):
        yield


def test_no_fault_loses_or_doubles_an_event_or_changes_a_figure(
    site, small_batches, capsys
):
    wanted = int(os.environ.get("STATS_DRILL_FAULTS", 20))
    seed = int(os.environ.get("STATS_DRILL_SEED", 1))
    with own_rabbitmq() as rabbitmq, events_through(site, rabbitmq.url) as pool:
        drill = Drill(site, seed, rabbitmq, pool)
        while drill.struck.total() < wanted or {k for _, k in drill.struck} != set(
            KINDS
        ):
            drill.round()
            assert drill.rounds <= wanted / 4 + 4, "the faults do not strike"
    with capsys.disabled():
        print(f"\n{drill.table()}")

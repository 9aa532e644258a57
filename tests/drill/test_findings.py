"""Two narrow windows, which random faults seldom hit."""

from unittest.mock import patch

import pytest

from invenio_stats_dashboard.opensearch import bulk

from ..support.brokers import events_through
from ..support.compare import views
from ..support.visits import VIEWS
from .faults import KILL, Fault
from .workers import Worker


@pytest.fixture
def redis_as_broker(site):
    with events_through(site, site.servers.redis_url):
        yield


def test_an_indexer_killed_at_any_exchange_with_redis_loses_no_event(
    site, redis_as_broker
):
    record = site.deposit()
    site.view(record)
    site.index_events()

    def index_views():
        site.cli("stats", "events", "process", "--eager", "record-view")

    for point in range(1, 200, 2):  # Just after each command is sent.
        site.view(record)
        worker = Worker(site, index_views, Fault(KILL, "redis", point, 0))
        if not worker.wait():
            break
        worker.kill()
        site.servers.expire_leases()
        index_views()
    assert 5 < point < 199
    assert len(site.documents(VIEWS)) == 2 + point // 2


def test_a_write_that_arrives_after_its_run_lost_the_lock_is_put_right(site):
    record = site.deposit()
    site.run()
    site.view(record)
    send, stalled = bulk.send, []

    def stalling(actions, *args, **kwargs):
        if b"usage-delta" in actions[0][:100] and not stalled:
            stalled.append(True)
            site.servers.expire_leases()
            site.view(record)
            site.run()
            site.run()
        return send(actions, *args, **kwargs)

    with patch.object(bulk, "send", stalling):
        site.run(check=False)
    assert stalled
    site.run()
    assert views(site.day("usage-delta")) == 2

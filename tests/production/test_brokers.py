"""The indexer ends under any traffic, and no broker drops what it could not store."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count
from unittest.mock import patch

import pytest
from invenio_stats import utils as stats_utils
from invenio_stats.proxies import current_stats
from invenio_stats.tasks import process_events

from invenio_stats_dashboard.errors import SearchEngineError
from invenio_stats_dashboard.events import indexer

from ..drill.workers import Worker
from ..support.brokers import declare, events_through, own_rabbitmq, queued
from ..support.compare import downloads, views
from ..support.visits import DOWNLOADS, VIEWS
from ..test_indexer import PARKED, queued_view

pytestmark = pytest.mark.keep_indices


@pytest.fixture(params=["rabbitmq", "redis"])
def broker(site, request):
    url = (
        site.servers.redis_url if request.param == "redis" else site.servers.broker_url
    )
    with events_through(site, url):
        yield url


@pytest.fixture
def quorum(site):
    """RabbitMQ 4's default for a quorum queue."""
    declare(site, site.servers.broker_url, record_view=20)
    yield site.servers.broker_url
    declare(site, site.servers.broker_url)


@contextmanager
def blocked(site, index):
    site.search.indices.put_settings({"index.blocks.write": True}, site.prefix + index)
    yield
    site.search.indices.put_settings({"index.blocks.write": False}, site.prefix + index)


def test_the_indexer_ends_with_what_was_queued_when_it_began(site, broker, gateway):
    record = site.deposit(files={"a.pdf": 1})
    site.view(record, times=6)
    site.download(record, times=2)
    visitors = iter(range(200))

    def visit(method, path, body):
        if f"{VIEWS}-".encode() in body:
            with site.app.app_context():
                new = [queued_view(record, next(visitors)) for _ in range(5)]
                current_stats.publish("record-view", new)

    gateway.before = visit
    with patch.object(indexer, "CHUNK", 4):
        site.index_events(at="2025-03-01 10:00")
    assert (len(site.documents(VIEWS)), len(site.documents(DOWNLOADS))) == (6, 2)
    assert queued(broker) == 10


def test_events_wait_for_their_index_and_one_that_is_unusable_is_parked(site, broker):
    record = site.deposit(files={"a.pdf": 1})
    site.view(record)
    site.run()
    site.view(record, times=3)
    site.download(record, times=2)
    current_stats.publish("record-view", [{"timestamp": "yesterday"}])
    with blocked(site, f"{VIEWS}-2025-03"):
        site.run(check=False)
        assert queued(broker) == 3
    site.run()
    snapshot = site.day("usage-snapshot")
    assert (views(snapshot), downloads(snapshot)) == (4, 2)
    assert (len(site.documents(PARKED)), queued(broker)) == (1, 0)


def test_a_long_backlog_for_a_blocked_month_holds_no_other_month_back(site, broker):
    record = site.deposit()
    site.view(record)
    site.index_events()
    current_stats.publish("record-view", [queued_view(record, n) for n in range(12)])
    site.view(record, at="2025-04-01")
    with blocked(site, f"{VIEWS}-2025-03"), patch.object(indexer, "CHUNK", 1):
        for _ in range(2):
            with pytest.raises(SearchEngineError):
                site.index_events()
    assert len(site.documents(f"{VIEWS}-2025-04")) == 1


def test_a_delivery_limit_loses_nothing_however_long_an_outage_lasts(site, quorum):
    record = site.deposit()
    site.view(record)
    site.index_events()
    site.view(record, times=3)
    with blocked(site, f"{VIEWS}-2025-03"):
        for _ in range(25):
            with pytest.raises(SearchEngineError, match="3 events stay queued"):
                site.index_events()
    site.index_events()
    assert len(site.documents(VIEWS)) == 4


def test_nor_however_often_the_indexer_dies(site, quorum):
    record = site.deposit()
    site.view(record, times=3)

    def die_with_the_messages():
        with patch.object(indexer, "send", lambda *_: os._exit(9)):
            site.index_events()

    for _ in range(25):
        worker = Worker(site, die_with_the_messages)
        worker.wait()
        assert worker.report is None
        site.servers.expire_leases()
    site.index_events()
    assert len(site.documents(VIEWS)) == 3


@pytest.mark.slow
def test_queued_events_outlast_a_restart_of_rabbitmq(site):
    record = site.deposit()
    with own_rabbitmq() as rabbitmq, events_through(site, rabbitmq.url) as pool:
        site.view(record, times=3)
        rabbitmq.restart(pool)
        site.index_events()
    assert len(site.documents(VIEWS)) == 3


def test_two_indexers_at_once_agree_on_a_new_days_salt(site):
    record = site.deposit(files={"a.pdf": 1})
    site.index_events()
    site.view(record, visitor="reader")
    site.download(record, visitor="reader")
    make, made = stats_utils.b64encode, count()

    def slowly(random_bytes):
        next(made)
        time.sleep(0.5)
        return make(random_bytes)

    def index(event_type):
        with site.app.app_context():
            process_events([event_type])

    with patch.object(stats_utils, "b64encode", slowly), ThreadPoolExecutor(2) as pool:
        list(pool.map(index, ["record-view", "file-download"]))
    (view,), (download,) = site.documents(VIEWS), site.documents(DOWNLOADS)
    assert view["visitor_id"] == download["visitor_id"]
    assert next(made) == 1

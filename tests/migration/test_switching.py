"""InvenioRDM's readers and writers notice neither the switch, nor the way back."""

import threading
from contextlib import contextmanager
from itertools import count
from unittest.mock import patch

import pytest
from opensearchpy import ConnectionError as SearchConnectionError
from opensearchpy import Transport

from invenio_stats_dashboard.events.migration.copying import Copier

from ..support.compare import views
from ..support.visits import VIEWS
from .old_site import (
    assert_kept,
    command,
    events,
    invenio_aggregators,
    landing_page,
    migrate,
    old_record,
    old_views,
    read_by_host,
    service,
    stock_indexer,
    uninstall,
)


@contextmanager
def cut_after(ending, skip=0):
    """OpenSearch does a request with such a path; then nothing gets through any more."""
    perform, seen = Transport.perform_request, []

    def cutting(self, method, url, *args, **kwargs):
        if len(seen) <= skip:
            answer = perform(self, method, url, *args, **kwargs)
            seen.extend([url] if ending in url else [])
            if len(seen) <= skip:
                return answer
        raise SearchConnectionError("N/A", "cut", OSError("cut"))

    with (
        patch.object(Transport, "perform_request", cutting),
        pytest.raises(SearchConnectionError),
    ):
        yield


def test_a_reader_of_the_alias_sees_every_event_once_at_every_moment(site):
    record = old_record(site)
    old_views(site, record, *(f"2024-{month:02}-05" for month in range(2, 8)))
    seen, done = [], threading.Event()

    def read():
        while not done.is_set():
            try:
                found = site.search.search({"size": 100}, site.prefix + VIEWS)
                seen.append(len(found["hits"]["hits"]))
            except Exception as error:
                seen.append(repr(error))

    reader = threading.Thread(target=read)
    reader.start()
    try:
        assert set(migrate(site).values()) == {"migrated"}
        restored = service(site, "restore_events", months=["2024-02", "2024-03"])
    finally:
        done.set()
        reader.join()
    assert [month["state"] for month in restored] == ["restored"] * 2
    assert set(seen) == {30}


def test_the_live_month_is_switched_while_visitors_keep_coming(site):
    record = old_record(site)
    old_views(site, record, "2025-03-05", "2025-03-10")
    verify, calls = Copier.verify, count()

    def with_visitors(self, days):
        site.view(record, times=3)
        if not next(calls):  # Later the switch has begun, and they wait in the queue.
            site.index_events()
        verify(self, days)

    with patch.object(Copier, "verify", with_visitors):
        assert migrate(site) == {"record-view-2025-03": "migrated"}
    assert len(events(site)) == len(events(site, f"backup-{VIEWS}-2025-03")) == 13

    site.run()
    assert read_by_host(site) == ["2025-03-v2.0.0"]
    assert views(site.day("usage-snapshot")) == 16


def test_the_indexer_completes_or_undoes_an_interrupted_switch(site):
    record = old_record(site)
    old_views(site, record, *(f"2024-0{month}-05" for month in range(2, 6)))
    for period, request, skip, index in (
        ("2024-02", "_block", 0, "2024-02"),
        ("2024-03", "_clone", 0, "2024-03"),
        ("2024-04", "_aliases", 0, "2024-04-v2.0.0"),
        ("2024-05", "_aliases", 1, "2024-05-v2.0.0"),
    ):
        before = events(site)
        with cut_after(request, skip):
            migrate(site, months=[period])
        assert_kept(before, events(site))

        site.view(record, at=f"{period}-06")
        site.index_events()
        assert index in read_by_host(site)
        assert len(events(site, f"{VIEWS}-{period}")) == 6
    assert len(site.indices("backup-*")) == 2

    site.aggregate(at="2025-03-11")
    assert views(site.day("usage-snapshot")) == 24


def test_the_host_counts_the_same_before_and_after_and_goes_on_alone(site):
    record = old_record(site, at="2025-02-01", files={"a.pdf": 4})
    site.view(record, times=3, at="2025-02-27")
    site.download(record, times=2, at="2025-03-01")
    site.view(record)
    stock_indexer(site)
    invenio_aggregators(site)
    assert landing_page(site, record) == (4, 2)

    site.run()
    assert read_by_host(site) == ["2025-02-v2.0.0", "2025-03-v2.0.0"]
    site.aggregations("delete", "--yes", "record-view-agg", "file-download-agg")
    assert landing_page(site, record) == (0, 0)
    invenio_aggregators(site)
    assert landing_page(site, record) == (4, 2)

    uninstall(site)
    site.view(record, at="2025-03-31")
    site.download(record)
    site.view(record, at="2025-04-01")
    stock_indexer(site)
    invenio_aggregators(site)
    assert read_by_host(site) == ["2025-02-v2.0.0", "2025-03-v2.0.0", "2025-04"]
    assert landing_page(site, record) == (6, 3)


def test_events_that_waited_past_the_hosts_bookmark_reach_its_figures(site):
    record = old_record(site, at="2025-03-01", files={"a.pdf": 4})
    site.view(record, at="2025-03-02")
    site.download(record)
    site.index_events()
    site.view(record, times=2)
    site.download(record)
    invenio_aggregators(site, at="2025-03-04")
    bookmarks = site.documents("stats-bookmarks")
    assert landing_page(site, record) == (1, 1)

    # The first indexer stores the views and is cut off; InvenioRDM's bookmark moves on.
    with cut_after("_bulk", skip=1):
        site.index_events()
    invenio_aggregators(site, at="2025-03-05")
    assert len(site.documents("stats-bookmarks")) > len(bookmarks)
    bookmarks = site.documents("stats-bookmarks")
    site.index_events()

    assert landing_page(site, record) == (3, 2)
    assert site.documents("stats-bookmarks") == bookmarks


def test_the_way_back_keeps_the_events_that_came_after_the_switch(site):
    record = old_record(site)
    old_views(site, record, "2025-02-05", "2025-03-05")
    before = events(site)
    site.run()
    site.view(record, times=2)
    site.index_events()

    for request in ("_block", "_aliases", "_clone"):
        with cut_after(request):
            service(site, "restore_events", months=["2025-03"])
        site.view(record)
        site.index_events()
        assert read_by_host(site) == ["2025-02-v2.0.0", "2025-03-v2.0.0"]
    output = command(site, "usage-events", "restore")

    assert output.count("restored") == 2
    assert site.indices("*events-stats-*") == [f"{VIEWS}-2025-02", f"{VIEWS}-2025-03"]
    assert before.items() <= events(site).items()
    assert len(events(site)) == 15

    uninstall(site)
    site.view(record)
    stock_indexer(site)
    assert len(events(site)) == 16

    site.run()
    assert read_by_host(site) == ["2025-02-v2.0.0", "2025-03-v2.0.0"]
    assert views(site.day("usage-snapshot")) == 16


def test_a_site_keeps_its_own_aliases_blocks_and_earlier_backups(site):
    old_views(site, old_record(site), "2025-02-05")
    old, backup = (f"{site.prefix}{start}{VIEWS}-2025-02" for start in ("", "backup-"))
    site.search.indices.put_alias(old, f"{site.prefix}stats-of-the-library")
    site.search.indices.put_settings({"index.blocks.write": True}, old)
    site.search.index(backup, {"kept": True}, refresh=True)

    output = command(site, "usage-events", "migrate", exit_code=1)
    assert "left from an earlier migration" in output
    assert site.documents(f"backup-{VIEWS}-2025-02") == [{"kept": True}]

    site.search.indices.delete(backup)
    migrate(site)
    assert len(site.documents("stats-of-the-library")) == 5
    service(site, "restore_events")
    assert len(site.documents("stats-of-the-library")) == 5
    settings = site.search.indices.get_settings(old, flat_settings=True)[old][
        "settings"
    ]
    assert settings["index.blocks.write"] == "true"

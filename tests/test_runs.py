"""The hourly task: its lock, its catch-up limit, its failures and InvenioRDM's commands."""

import signal
import time
from contextlib import contextmanager
from contextvars import Context
from unittest.mock import patch

import pytest
from invenio_cache import current_cache

from invenio_stats_dashboard import aggregations
from invenio_stats_dashboard.errors import LockHeldError
from invenio_stats_dashboard.runtime import locks

from .support.compare import counts_only, records, views
from .support.site import LOG, LOG_AGGREGATION, SERIES, SERIES_AGGREGATIONS

pytestmark = pytest.mark.keep_indices

LOCK = "community_stats_aggregation"


@contextmanager
def another_run():
    lease = locks.Lease(LOCK)
    lease.acquire()
    yield lease
    lease.release()


@pytest.fixture
def deadline():
    """Fail, rather than hang, if something waits for a lock that it should skip."""
    previous = signal.signal(signal.SIGALRM, lambda *_: pytest.fail("still waiting"))
    signal.alarm(120)
    yield
    signal.alarm(0)
    signal.signal(signal.SIGALRM, previous)


def pending(days):
    return [bool(day.get("pending")) for day in days]


def test_days_with_no_run_are_pending_and_then_exact(site):
    record = site.deposit()
    assert pending(site.read("usage-delta", start="2025-03-01", end="2025-03-01")) == [
        True
    ]
    site.run()
    for day in (2, 3, 4):
        site.view(record, times=day, at=f"2025-03-0{day}")
    site.index_events()
    span = {"start": "2025-03-01", "end": "2025-03-04"}
    for name, days in site.read("community-stats", **span).items():
        assert pending(days) == [False, True, True, True], name
    assert [views(day) for day in site.read("usage-delta", **span)] == [
        0,
        None,
        None,
        None,
    ]
    site.run()
    assert [views(day) for day in site.read("usage-delta", **span)] == [0, 2, 3, 4]


def test_a_run_with_nothing_new_writes_no_document(site):
    site.view(site.deposit([site.community("alpha")]))
    site.run()
    names = [LOG, *(f"stats-community-{name}" for name in SERIES)]

    def stored():
        return {name: sorted(map(str, site.documents(name))) for name in names}

    before = stored()
    assert {len(documents) for documents in before.values()} == {2}
    site.run(at="2025-03-03")
    site.aggregate(ignore_bookmark=True)
    assert stored() == before


def test_the_catch_up_limit_binds_only_the_schedule(site):
    record = site.deposit()
    site.store(site.plain_view(record, f"2025-03-{day:02}") for day in range(1, 31))
    span = {"start": "2025-03-01", "end": "2025-03-30"}
    site.clock.set("2025-03-30 18:00")
    with site.settings(COMMUNITY_STATS_CATCHUP_INTERVAL=10):
        for done in (10, 20):
            site.run()
            days = site.read("usage-snapshot", **span)
            assert [views(d) for d in days] == [
                *range(1, done + 1),
                *[None] * (30 - done),
            ]
        site.drop_series()
        site.aggregate()
    assert views(site.day("usage-snapshot")) == 30


def test_record_series_advance_while_the_usage_aggregators_fail(site):
    site.view(site.deposit(), times=2)
    failure = {"side_effect": RuntimeError("out of order")}
    with (
        patch.object(aggregations.CommunityUsageDeltaAggregator, "run", **failure),
        patch.object(aggregations.CommunityUsageSnapshotAggregator, "run", **failure),
    ):
        report = site.run(check=False)
    failed = {name for name, step in report["steps"].items() if step["error"]}
    assert failed == {"community-usage-delta-agg", "community-usage-snapshot-agg"}
    assert records(site.day("record-snapshot-published")) == 1
    assert site.day("usage-snapshot")["pending"] is True
    assert "out of order" in str(site.call("status"))

    site.run()
    assert views(site.day("usage-snapshot")) == 2
    assert "out of order" not in str(site.call("status"))


def test_the_first_aggregators_failure_does_not_stop_the_rest(site):
    site.view(site.deposit())
    first = aggregations.CommunityRecordsDeltaCreatedAggregator
    with patch.object(first, "run", side_effect=RuntimeError("out of order")):
        site.run(check=False)
    assert records(site.day("record-snapshot-added")) == 1
    assert views(site.day("usage-snapshot")) == 1


def test_a_run_that_finds_the_lock_held_warns_and_skips(site, caplog, deadline):
    site.deposit()
    with another_run():
        assert site.run(check=False)["skipped"] is True
        assert any(
            r.levelname == "WARNING" and LOCK in r.getMessage() for r in caplog.records
        )
        assert site.day("record-snapshot-added")["pending"] is True
        with site.settings(
            STATS_DASHBOARD_LOCK_CONFIG={
                "enabled": False,
                "lock_name": LOCK,
                "lock_timeout": 60,
            }
        ):
            site.run()
        assert records(site.day("record-snapshot-added")) == 1

        site.cli(
            "stats",
            "aggregations",
            "delete",
            "--yes",
            *SERIES_AGGREGATIONS,
            raises=False,
        )
        assert records(site.day("record-snapshot-added")) == 1
    site.run()
    assert locks.holder() is None


def test_the_lock_is_reentrant_renewed_and_freed_only_by_its_owner(site, deadline):
    def rival():
        with site.app.app_context(), locks.aggregation_lock():
            pass

    with patch.object(locks, "LEASE_SECONDS", 2), locks.aggregation_lock():
        with locks.aggregation_lock():
            pass
        locks.Lease(LOCK).release()
        time.sleep(2.5)
        with pytest.raises(LockHeldError):
            Context().run(rival)
    Context().run(rival)


def test_a_dead_workers_lease_runs_out_within_two_minutes(site):
    redis = site.servers.redis()
    with another_run():
        (key,) = redis.keys(f"*{LOCK}*")
        assert 0 < redis.ttl(key) <= 120
        redis.delete(key)
        successor = locks.Lease(LOCK)
        successor.acquire()
    assert locks.holder(), "the former owner released its successor's lease"
    successor.release()


def test_each_aggregator_runs_on_its_own_through_the_hosts_command(site):
    site.view(site.deposit())
    site.index_events()
    assert " - " not in site.aggregations("list-bookmarks", *SERIES_AGGREGATIONS)
    # Snapshots come before their deltas here, and so must count those themselves.
    for name, aggregation in reversed(
        list(zip(SERIES, SERIES_AGGREGATIONS, strict=True))
    ):
        site.aggregations("process", aggregation, "--eager", "--update-bookmark")
        assert " - 2025-03-01" in site.aggregations("list-bookmarks", aggregation)
        document = site.day(name.replace("records", "record"))
        if name.startswith("usage"):
            assert views(document) == 1
        else:
            assert document.get("uploaders", document.get("total_uploaders")) == 1


def test_agg_iter_yields_documents_and_stores_none(site):
    record = site.deposit()
    site.deposit(at="2025-03-03")
    aggregator = aggregations.CommunityRecordsSnapshotAddedAggregator()
    documents = [action["_source"] for action in aggregator.agg_iter()]
    assert [records(document) for document in documents] == [1, 2]
    assert site.documents("stats-community-records-snapshot-added") == []

    for day in ("2025-03-04", "2025-03-05"):
        site.view(record, at=day)
    site.index_events()
    made = aggregations.CommunityUsageSnapshotAggregator().agg_iter("2025-03-05")
    (view,) = (action["_source"]["totals"]["view"] for action in made)
    assert (view["total_events"], view["unique_records"]) == (2, 1)
    assert site.documents("stats-community-firsts") == []
    site.run()
    made = aggregations.CommunityUsageDeltaAggregator().agg_iter("2025-03-05")
    assert [action["_source"]["firsts"] for action in made] == [{}]


def test_deleting_all_aggregations_keeps_the_log_and_a_run_restores_the_series(site):
    community = site.community("alpha")
    record = site.deposit([community], files={"a.pdf": 5})
    site.view(record)
    site.download(record)
    site.remove(record, community, at="2025-03-03")
    site.run(at="2025-03-05")
    site.aggregations("process", "--eager", "--update-bookmark")
    log, before = site.log(), site.read("community-stats", community)
    assert [records(day) for day in before["record_snapshots_added"]] == [1, 1, 0, 0, 0]

    site.aggregations("delete", "--yes")
    assert site.log() == log
    assert " - " not in site.aggregations(
        "list-bookmarks", LOG_AGGREGATION, *SERIES_AGGREGATIONS
    )
    assert not any(site.documents(f"stats-community-{name}") for name in SERIES)
    assert site.day("usage-snapshot")["pending"] is True
    site.run()
    assert counts_only(site.read("community-stats", community)) == counts_only(before)


def test_a_run_refills_a_deleted_range(site):
    record = site.deposit()
    for day in (2, 3, 4):
        site.view(record, at=f"2025-03-0{day}")
    site.deposit(at="2025-03-04 13:00")
    site.run(at="2025-03-05")
    before = counts_only(site.read("community-stats"))
    span = "--start-date", "2025-03-03", "--end-date", "2025-03-04"
    site.aggregations("delete", "--yes", *span, *SERIES_AGGREGATIONS)
    assert len(site.documents("stats-community-usage-delta")) == 1
    site.run()
    assert counts_only(site.read("community-stats")) == before


def test_the_queries_of_one_request_share_the_size_limit(site):
    site.run()
    params = {"community_id": "global", "start_date": "2025-02-20", "subcounts": []}
    ten_days = {"stat": "community-usage-delta", "params": params}
    with site.settings(COMMUNITY_STATS_MAX_ANSWER_SIZE=25):
        two, three = (
            site.api("POST", "/stats", json=dict.fromkeys(labels, ten_days))
            for labels in ("ab", "abc")
        )
    assert (two.status_code, three.status_code) == (200, 400)
    assert "more than 25" in three.json["message"]


def test_a_run_with_nothing_new_makes_at_most_forty_requests(site):
    site.view(site.deposit([site.community("alpha")]))
    site.run()
    site.run(at="2025-03-01 11:00")
    # What is asked only now and then has been forgotten an hour later.
    current_cache.clear()
    connection = type(site.search.transport.get_connection())
    with patch.object(
        connection,
        "perform_request",
        autospec=True,
        side_effect=connection.perform_request,
    ) as requests:
        site.run(at="2025-03-01 12:00")
    made = [call.args[1:3] for call in requests.call_args_list]
    assert 0 < len(made) <= 40, "\n".join(map(str, made))

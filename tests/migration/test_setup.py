"""The schedule sets a site up in bounded steps, and says meanwhile what is pending."""

from contextlib import contextmanager
from operator import itemgetter
from unittest.mock import patch

import pytest
from invenio_records_resources.services.errors import PermissionDeniedError

from invenio_stats_dashboard import current_event_reindexing_service
from invenio_stats_dashboard.opensearch import capacity
from invenio_stats_dashboard.records import selection, sync

from ..support.compare import items, records, views
from ..support.site import LOG
from .old_site import NOW, command, migrate, old_record, old_views, read_by_host


def setup_of(site):
    progress = site.read("community-stats-progress")
    return {
        family: itemgetter("step", "done", "total")(own["setup"])
        for family, own in progress.items()
        if "setup" in own
    }


@pytest.fixture
def impatient():
    with patch.object(capacity, "PATIENCE_SECONDS", 0):
        yield


@contextmanager
def red_cluster(site):
    nowhere = {"settings": {"index.routing.allocation.require._name": "no such node"}}
    name = f"{site.prefix}stats-unplaced"
    try:
        site.search.indices.create(name, nowhere, wait_for_active_shards=0)
        while site.search.cluster.health()["status"] != "red":
            pass
        yield
    finally:
        site.search.indices.delete(name)


def test_scheduled_runs_backfill_migrate_and_catch_up_a_step_at_a_time(site):
    record, *_ = (old_record(site, at="2025-01-01") for _ in range(3))
    old_views(site, record, "2025-01-05", "2025-02-05", "2025-02-06")
    limits = site.settings(
        STATS_DASHBOARD_REINDEXING_MAX_BATCHES=2,
        STATS_DASHBOARD_REINDEXING_BATCH_SIZE=5,
        COMMUNITY_STATS_CATCHUP_INTERVAL=30,
    )
    assert setup_of(site) == dict.fromkeys(["records", "usage"], ("backfill", 0, 3))

    with limits, patch.object(selection, "BATCH", 1):
        site.run()
        assert setup_of(site) == dict.fromkeys(["records", "usage"], ("backfill", 2, 3))
        assert len(site.documents(LOG)) == 2
        assert site.day("record-snapshot-added", day="2025-01-01")["pending"]

        site.run()
        assert setup_of(site) == {
            "records": ("catch-up", 30, 69),
            "usage": ("migration", 10, 15),
        }
        assert read_by_host(site) == ["2025-01-v2.0.0", "2025-02"]
        last, first = site.read("usage-snapshot", start="2025-01-31", end="2025-02-01")
        assert (views(last), views(first), first["pending"]) == (5, None, True)

        site.run()
        assert setup_of(site)["usage"] == ("catch-up", 57, 65)
        site.run()

    assert setup_of(site) == {}
    assert views(site.day("usage-snapshot")) == 15
    assert records(site.day("record-snapshot-added")) == 3
    site.clock.set("2025-03-15")
    assert setup_of(site) == {}, "a site that has merely not run is not being set up"


def test_setup_says_what_it_would_do_and_then_does_it_at_once(site):
    record = old_record(site)
    old_views(site, record, "2024-01-05", "2025-03-05")
    indices = site.indices()

    plan = command(site, "setup", "--dry-run")
    for words in ("index templates", "1 of 1 works", "2024-01: 5 events", "history"):
        assert words in plan
    assert site.indices() == indices

    with site.settings(STATS_DASHBOARD_REINDEXING_MAX_BATCHES=1):
        assert "is complete." in command(site, "setup")
    assert views(site.day("usage-snapshot")) == 10
    assert "nothing to migrate" in command(site, "setup", "--dry-run")
    with pytest.raises(PermissionDeniedError):
        current_event_reindexing_service.reindex_events(site.identity("curator"))


def test_an_aggregator_on_its_own_migrates_first(site):
    old_views(site, old_record(site), "2025-03-05")
    site.aggregations("process", "--eager", "-b", "community-usage-delta-agg")
    assert read_by_host(site) == ["2025-03-v2.0.0"]
    assert views(site.day("usage-delta", day="2025-03-05")) == 5


def test_the_migration_takes_records_from_the_log_unless_they_have_changed(site):
    steady, edited = old_record(site), old_record(site, subjects=["ice"])
    for record in (steady, edited):
        old_views(site, record, "2025-02-05", each=1)
    assert migrate(site, months=["2020-01"]) == {}
    with site.without_hooks():
        site.restrict(edited)

    with patch.object(sync, "load_works", wraps=sync.load_works) as load:
        migrate(site)

    assert [len(call.args[0]) for call in load.call_args_list] == [1]
    assert "ice" not in str(site.documents("events-stats-record-view"))


def test_a_new_breakdown_fills_in_its_history_in_steps(site):
    record = old_record(site, at="2025-01-01", formats=["tape"])
    old_views(site, record, "2025-01-05", "2025-03-05")
    configs = site.app.config["COMMUNITY_STATS_SUBCOUNT_CONFIGS"]
    with site.settings(COMMUNITY_STATS_SUBCOUNT_CONFIGS=configs | {"by_formats": None}):
        site.run()
        assert setup_of(site) == {}
    assert setup_of(site)["usage"] == ("backfill", 0, 1)

    with site.settings(COMMUNITY_STATS_CATCHUP_INTERVAL=40):
        site.run()
        assert setup_of(site) == {"usage": ("catch-up", 40, 65)}
        assert site.day("usage-snapshot")["pending"]
        site.run()

    assert setup_of(site) == {}
    (tape,) = site.day("usage-snapshot")["subcounts"]["top_formats"]["by_view"]
    assert (tape["id"], tape["view"]["total_events"]) == ("tape", 10)
    assert list(items(site.day("record-snapshot-added"), "top_formats")) == ["tape"]


@pytest.mark.parametrize("trouble", ["red", "heap"])
def test_migration_and_aggregation_stop_for_a_cluster_in_trouble(
    site, impatient, trouble
):
    record = old_record(site)
    old_views(site, record, "2025-03-05")
    migrate(site, batch_size=2, max_batches=1, at=NOW)
    full_heap = site.settings(STATS_DASHBOARD_REINDEXING_MAX_MEMORY_PERCENT=0.01)

    with red_cluster(site) if trouble == "red" else full_heap:
        output = command(site, "usage-events", "migrate", exit_code=1)
        steps = site.run(check=False)["steps"]

    assert trouble in output
    for name in ("community-records-delta-added-agg", "community-usage-delta-agg"):
        assert steps[name]["interrupted"]
        assert trouble in steps[name]["error"]
    assert read_by_host(site) == ["2025-03"]
    site.run()
    assert views(site.day("usage-snapshot")) == 5

"""A restored index gets its aliases back, and no command deletes an event's last copy."""

from unittest.mock import patch

import pytest
from opensearchpy.client import IndicesClient

from ..migration.old_site import (
    assert_kept,
    command,
    events,
    invenio_aggregators,
    migrate,
    old_record,
    old_views,
    read_by_host,
    service,
    stock_indexer,
)
from ..support.compare import records, views
from ..support.restoring import dumped, remove_our_templates, restore, restore_in_place
from ..support.visits import VIEWS

FEBRUARY = f"{VIEWS}-2025-02"
COPY, BACKUP = f"{FEBRUARY}-v2.0.0", f"backup-{FEBRUARY}"
FRESH_START = ("usage-events", "clear-bookmarks", "--fresh-start")


@pytest.fixture
def migrated(site):
    """A record with ten views in February, whose month is migrated and counted."""
    record = old_record(site)
    old_views(site, record, "2025-02-05", "2025-02-06")
    site.aggregate()
    return record


def assert_whole(site, total):
    assert len(events(site)) == views(site.day("usage-snapshot")) == total
    assert site.call("status")["errors"] == {}
    assert "No differences." in command(site, "verify")


def test_a_migrated_month_without_aliases_is_reported_and_attached(site, migrated):
    restore_in_place(site, COPY)
    assert events(site) == {}
    assert COPY in command(site, "status", exit_code=1)
    assert f"{COPY} has the right aliases" in command(site, "verify", exit_code=1)

    site.run()
    assert_whole(site, 10)
    # The stock indexer finds the month under its old name, as after an uninstall.
    now = site.clock.now
    site.restart()
    site.view(migrated, at="2025-02-07")
    stock_indexer(site, at=now)
    assert len(events(site, COPY)) == 11


@pytest.mark.parametrize("has_bookmarks", [True, False])
def test_a_fresh_start_keeps_a_months_only_index(site, migrated, has_bookmarks):
    command(site, "usage-events", "migrate", "--delete-old-indices")
    before = events(site)
    restore_in_place(site, COPY)
    if not has_bookmarks:
        site.search.indices.delete(f"{site.prefix}stats-community-events-reindexing")
    assert "discarded" not in command(site, *FRESH_START)
    assert events(site) == before


@pytest.mark.parametrize(
    "first", [FRESH_START, ("usage-events", "migrate"), ("setup",)]
)
@pytest.mark.parametrize("has_our_templates", [True, False])
def test_a_month_that_was_written_to_before_its_restore_keeps_both_parts(
    site, migrated, has_our_templates, first
):
    dump = dumped(site, COPY)
    site.search.indices.delete(site.prefix + COPY)
    if not has_our_templates:
        remove_our_templates(site)
    old_views(site, migrated, "2025-02-20", each=2)
    restore(site, dump)
    assert COPY in site.call("status")["errors"]["aliases"]

    command(site, *first)
    site.aggregate()
    assert_whole(site, 12)


def test_a_half_made_copy_that_a_restore_put_into_the_alias_doubles_nothing(site):
    old_views(site, old_record(site), "2025-02-05", "2025-02-06")
    before = events(site)
    migrate(site, batch_size=5, max_batches=1)
    assert "aliases" not in site.call("status")["errors"]
    remove_our_templates(site)
    restore_in_place(site, FEBRUARY, COPY)
    assert len(site.documents(VIEWS)) == 15
    invenio_aggregators(site)

    site.aggregate()
    site.search.indices.refresh(f"{site.prefix}stats-*")
    assert sum(day["count"] for day in site.documents("stats-record-view")) == 10
    assert_kept(before, events(site))
    assert_whole(site, 10)


def test_a_fresh_start_keeps_a_copy_that_has_events_of_its_own(site):
    old_views(site, old_record(site), "2025-02-05", "2025-02-06")
    migrate(site, batch_size=5, max_batches=1)
    site.search.delete(site.prefix + FEBRUARY, min(events(site)))
    output = command(site, *FRESH_START, exit_code=1)
    assert (
        f"is kept, because 1 of its events are not in {site.prefix}{FEBRUARY}" in output
    )
    assert len(events(site, COPY)) == 5


def test_a_backup_stays_while_the_migrated_month_lacks_one_of_its_events(
    site, migrated
):
    name, mappings, hits = dumped(site, COPY)
    restore(site, (name, mappings, hits[:7]))
    output = command(
        site, "usage-events", "migrate", "--delete-old-indices", exit_code=1
    )
    assert "3 of its events are not in" in output
    assert len(events(site, BACKUP)) == 10

    service(site, "restore_events")
    assert site.indices(f"*{FEBRUARY}*") == [FEBRUARY]
    assert len(events(site)) == 10


def test_a_month_that_the_site_has_merged_into_a_year_stays_out(site, migrated):
    _, mappings, hits = dumped(site, COPY)
    restore(site, (f"{site.prefix}{VIEWS}-2025", mappings, hits))
    site.search.indices.delete_alias(site.prefix + COPY, site.prefix + VIEWS)
    site.run()
    assert read_by_host(site) == ["2025"]
    assert_whole(site, 10)


@pytest.mark.parametrize("first", ["run", "hook"])
def test_a_membership_log_restored_before_our_templates_is_attached(site, first):
    alpha = site.community("alpha", at="2024-12-01")
    record = site.deposit([alpha])
    site.remove(record, alpha, at="2024-12-20")
    site.aggregate(at="2025-03-01")
    before = site.log()
    remove_our_templates(site)
    restore_in_place(site, *site.indices("stats-community-*"))
    assert site.log() == []
    assert "stats-community-events-2024" in site.call("status")["errors"]["aliases"]

    if first == "run":
        site.run()
    site.add(record, alpha)
    site.run()
    assert site.log() == sorted([*before, (record.id, alpha, "add", "2025-03-01")])
    days = ("2024-12-19", "2024-12-21", "2025-03-01")
    held = [records(site.day("record-snapshot-added", alpha, day)) for day in days]
    assert held == [1, 0, 1]
    assert_whole(site, 0)


def test_a_repair_attaches_indices_before_it_compares(site, migrated):
    alpha = site.community("alpha")
    site.add(migrated, alpha)
    site.remove(migrated, alpha)
    site.run()
    before = site.log()
    remove_our_templates(site)
    restore_in_place(site, *site.indices("stats-community-events-2*"))
    assert "Repaired 2 difference(s)" in command(site, "verify", "--repair")
    assert site.log() == before


def test_attaching_the_series_does_not_erase_days_whose_events_are_gone(site, migrated):
    site.search.indices.delete(site.prefix + COPY)
    remove_our_templates(site)
    restore_in_place(site, *site.indices("stats-community-*"))
    site.run()
    assert views(site.day("usage-snapshot")) == 10
    assert list(site.call("status")["errors"]) == ["missing"]


def test_snapshots_keep_a_month_that_is_away_and_count_it_once_when_it_is_back(
    site, migrated
):
    dump = dumped(site, COPY)
    site.search.indices.delete(site.prefix + COPY)
    old_views(site, migrated, "2025-01-05", each=1)
    site.aggregate(start_date="2025-01-05", end_date="2025-01-05", at="2025-03-11")
    site.run()
    assert views(site.day("usage-snapshot")) == 11
    restore(site, dump)
    site.run()
    assert_whole(site, 11)


def test_a_backup_that_cannot_start_is_not_left_to_keep_the_cluster_red(site):
    old_views(site, old_record(site), "2025-02-05")
    clone = IndicesClient.clone

    def onto_no_node(self, body, **request):
        body["settings"]["index.routing.allocation.require._name"] = "no such node"
        return clone(self, body=body, **request | {"params": {"timeout": "1s"}})

    with patch.object(IndicesClient, "clone", onto_no_node):
        assert "did not clone" in command(site, "usage-events", "migrate", exit_code=1)
    assert site.indices("backup-*") == []
    assert migrate(site) == {"record-view-2025-02": "migrated"}

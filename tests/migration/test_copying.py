"""Old events, as sites really have them, arrive whole in their new indices."""

from unittest.mock import patch

import pytest

from invenio_stats_dashboard.errors import ConfigurationError
from invenio_stats_dashboard.events.enrichment import Enricher
from invenio_stats_dashboard.search_indices import templates

from ..support.compare import downloads, views
from ..support.deposits import Record
from ..support.visits import DOWNLOADS, VIEWS
from .old_site import (
    NOW,
    assert_kept,
    command,
    create_as_in_13,
    events,
    migrate,
    old_record,
    old_views,
    read_by_host,
    service,
)


def total(site, scope="global"):
    return views(site.day("usage-snapshot", scope))


def test_events_keep_their_fields_and_gain_ours_as_of_their_time(site):
    community = site.community("ice", at="2024-01-01")
    record = old_record(site, files={"a.pdf": 7, "b.csv": 2}, subjects=["ice"])
    with site.without_hooks():
        request = site.request_inclusion(record, community, at="2025-01-20")
        site.decide(request, "accept", at="2025-02-01")
    site.store(
        [
            site.plain_view(record, "2025-01-25", referrer="https://one.example/?q=1"),
            site.plain_view(record, "2025-02-03 10:00:00", "reader"),
            site.plain_view(record, "2025-02-03 10:00:20", "reader"),
            site.plain_download(record, "2025-02-04", "b.csv"),
        ],
        at=NOW,
    )
    before = events(site)

    assert list(migrate(site).items()) == [
        ("record-view-2025-01", "migrated"),
        ("file-download-2025-02", "migrated"),
        ("record-view-2025-02", "migrated"),
    ]

    assert read_by_host(site) == ["2025-01-v2.0.0", "2025-02-v2.0.0"]
    assert_kept(before, after := events(site))
    early, first, second, download = (after[id_] for id_ in sorted(after))
    assert (early["community_ids"], first["community_ids"]) == ([], [community])
    assert (early["referrer_host"], early["subjects"]) == ("one.example", ["ice"])
    assert first["marks"] == ["double_click"]
    assert second["marks"] == ["repeat", "record_repeat", "parent_repeat"]
    assert download["file_types"] == ["csv"]
    kept = f"backup-{VIEWS}-2025-01,backup-{VIEWS}-2025-02,backup-{DOWNLOADS}-2025-02"
    assert events(site, kept) == before

    site.run()
    assert events(site) == after, "the run found something to correct"
    assert (total(site), total(site, community)) == (3, 2)
    assert downloads(site.day("usage-snapshot"), "total_volume") == 2
    assert migrate(site) == {}


def test_both_date_formats_and_yearly_indices_count_each_event_once(site):
    record = old_record(site)
    create_as_in_13(site, "2025-01")
    old_views(site, record, "2025-01-31", stamped=False)
    old_views(site, record, "2025-02-01")
    old_views(site, record, "2024-02-29", "2024-12-31", suffix="2024")
    # One session, on a day that lies in two indices.
    first, again = (site.plain_view(record, f"2024-12-30 10:0{n}", "x") for n in (0, 5))
    site.store([first], suffix="2024")
    site.store([again])
    before = events(site)

    assert migrate(site, months=["2024-02"]) == {"record-view-2024": "migrated"}
    site.aggregate()

    assert_kept(before, events(site))
    assert len(read_by_host(site)) == 4
    assert all(name.endswith("-v2.0.0") for name in read_by_host(site))
    snapshot = site.day("usage-snapshot")
    assert (views(snapshot), views(snapshot, "unique_count")) == (22, 21)
    assert downloads(snapshot) == 0


def test_events_that_do_not_count_are_migrated_too(site):
    record, deleted = old_record(site), old_record(site, subjects=["gone"])
    with site.without_hooks():
        site.delete(deleted, at="2025-03-01")
    unknown = Record("aaaaa-00000", "bbbbb-00000", "", {}, {})
    day = "2025-02-02"
    stored = [
        *(site.plain_view(record, day, is_robot=n >= 5) for n in range(10)),
        *(site.plain_view(other, day) for other in (deleted, unknown)),
        site.plain_view(record, day, recid=None),
        site.plain_view(record, day, timestamp="1900-01-01T00:00:00"),
        site.plain_view(record, day, country="A field of the site's", labels=["x"]),
    ]
    name = f"{site.prefix}{VIEWS}-2025-02"
    site.search.indices.create(
        name, {"mappings": {"properties": {"campus": {"type": "long"}}}}
    )
    site.store(stored, suffix="2025-02", at=NOW)
    site.search.index(name, {"campus": 3}, id="undated", refresh=True)
    before = events(site)

    site.run()

    assert read_by_host(site) == ["2025-02-v2.0.0"]
    assert_kept(before, events(site))
    assert len(before) == 16
    snapshot = site.day("usage-snapshot")
    assert views(snapshot) == 8
    # The deleted record's views have its keyword, which no answer shows any more.
    assert ["gone"] in [event.get("subjects") for event in events(site).values()]
    assert snapshot["subcounts"]["top_subjects"]["by_view"] == []


def test_a_batch_limit_stops_within_a_day_and_the_next_run_goes_on(site):
    record = old_record(site)
    old_views(site, record, "2025-02-01", "2025-02-02", each=7)
    before, copy = events(site), f"{VIEWS}-2025-02-v2.0.0"
    limited = ("usage-events", "migrate", "--batch-size", "2", "-b", "2")

    for copied in (4, 8, 12):
        assert f"{copied} events copied so far" in command(site, *limited)
        assert len(events(site, copy)) == copied
        assert events(site) == before
    status = command(site, "usage-events", "status", "--show-bookmarks")
    assert "copying" in status
    assert "12 events, 1 whole days through 2025-02-01" in status

    assert "migrated, with 14 events" in command(site, *limited)
    assert_kept(before, events(site))
    versions = site.search.search({"version": True, "size": 20}, site.prefix + copy)
    assert {hit["_version"] for hit in versions["hits"]["hits"]} == {1}


def test_what_changes_on_either_side_between_two_runs_is_put_right(site):
    record = old_record(site)
    days = [f"2025-02-0{n}" for n in range(1, 8)]
    old_views(site, record, *days, each=2)
    assert migrate(site, batch_size=12, max_batches=1) == {
        "record-view-2025-02": "copying"
    }
    old = f"{site.prefix}{VIEWS}-2025-02"
    copy, ids = f"{old}-v2.0.0", sorted(events(site))[::2]

    site.search.update(old, ids[0], {"doc": {"country": "DE"}})
    site.search.delete(old, ids[1])
    site.store([site.plain_view(record, days[2])])
    site.search.update(copy, ids[3], {"doc": {"country": "BR"}})
    site.search.delete(copy, ids[4])
    site.search.index(copy, site.plain_view(record, "2025-02-20"))
    before = events(site)

    assert migrate(site) == {"record-view-2025-02": "migrated"}
    assert_kept(before, events(site))


@pytest.mark.parametrize("cause", ["altered", "closed"])
def test_a_failed_month_is_left_as_it_was_and_the_others_go_on(site, cause):
    record = old_record(site)
    old_views(site, record, "2025-01-05", "2025-02-05", "2025-03-05")
    before, changes = events(site), Enricher.changes
    february = f"{site.prefix}{VIEWS}-2025-02"

    def altering(self, event):
        is_hit = cause == "altered" and event["timestamp"] == "2025-02-05T10:03:00"
        return changes(self, event) | ({"country": "JP"} if is_hit else {})

    if cause == "closed":
        site.search.indices.close(february)
    with patch.object(Enricher, "changes", altering):
        output = command(site, "usage-events", "migrate", exit_code=1)
        assert f"{february}: It failed, and was left as it was" in output
        assert ("differs" if cause == "altered" else "closed") in output
        assert "Error: " in command(site, "usage-events", "status")
        if cause == "altered":
            site.run(check=False)
            assert february in site.call("status")["errors"]["migrate-usage-events"]
            assert views(site.day("usage-snapshot", day="2025-01-31")) == 5
            assert site.day("usage-delta", day="2025-02-01")["pending"]
    site.search.indices.open(february)

    assert read_by_host(site) == ["2025-01-v2.0.0", "2025-02", "2025-03-v2.0.0"]
    assert events(site, f"{VIEWS}-2025-02").items() <= before.items()
    site.run()
    assert_kept(before, events(site))
    assert total(site) == 15


def test_clearing_bookmarks_discards_only_copies_that_were_never_swapped_in(site):
    record = old_record(site)
    old_views(site, record, "2025-01-05", "2025-02-05", "2025-02-06")
    before = events(site)
    migrate(site, batch_size=5, max_batches=1)
    clear = ("usage-events", "clear-bookmarks", "--event-type", "view")

    command(site, *clear, "--months", "2025-02")
    assert [row["copied"] for row in service(site, "migration_status")] == [5, 0]
    assert len(events(site, f"{VIEWS}-2025-02-v2.0.0")) == 5

    command(site, *clear, "--fresh-start")
    assert site.indices(f"{VIEWS}-*") == [f"{VIEWS}-2025-01-v2.0.0", f"{VIEWS}-2025-02"]
    assert migrate(site) == {"record-view-2025-02": "migrated"}
    assert_kept(before, events(site))


def test_options_choose_months_and_celery_and_whether_backups_stay(site):
    record = old_record(site, files={"a.pdf": 1})
    old_views(site, record, "2025-01-05", "2025-02-05")
    site.store([site.plain_download(record, "2025-01-05")])
    before, indices = events(site), site.indices()
    migrating = ("usage-events", "migrate")

    plan = command(site, *migrating, "--dry-run", "--event-types", "view", "download")
    assert plan.count("Would migrate") == 3
    for option, value in (
        ("--months", "2025-13"),
        ("--batch-size", "10001"),
        ("-e", "x"),
    ):
        assert value in command(site, *migrating, option, value, exit_code=2)
    assert site.indices() == indices

    command(site, *migrating, "-e", "view", "--months", "2025-02")
    assert site.indices("backup-*") == [f"backup-{VIEWS}-2025-02"]
    assert read_by_host(site, DOWNLOADS) == ["2025-01"]

    assert "Celery" in command(site, *migrating, "--async", "--delete-old-indices")
    assert {row["state"] for row in service(site, "migration_status")} == {"migrated"}
    assert site.indices("backup-*") == []
    assert_kept(before, events(site))


def test_a_month_with_a_field_of_the_sites_own_under_our_name_is_left_alone(site):
    record = old_record(site)
    site.store([site.plain_view(record, "2025-01-25")], at=NOW)
    mapping = {"properties": {"publisher": {"type": "keyword"}}}
    site.search.indices.put_mapping(index=site.prefix + VIEWS, body=mapping)
    site.store([site.plain_view(record, "2025-01-26", publisher="Ours")], at=NOW)
    before = events(site)
    (month,) = service(site, "reindex_events")["months"]
    assert month["state"] == "failed"
    assert "1 events have a field of the site's own" in month["error"]
    assert events(site) == before


def test_a_site_whose_events_have_one_of_our_fields_is_told_which(site):
    theirs = {"mappings": {"properties": {"subjects": {"type": "object"}}}}
    with (
        patch.object(templates, "invenio_event_template", return_value=theirs),
        pytest.raises(ConfigurationError, match="already have subjects"),
    ):
        templates.check_event_fields()

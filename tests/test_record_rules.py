"""Small cases of the record rules, each with its result worked out by hand."""

import pytest

from .support.compare import items, records

pytestmark = pytest.mark.keep_indices


def counts(site, basis, scope, *days):
    return [records(site.day(f"record-snapshot-{basis}", scope, day)) for day in days]


def test_one_user_who_deposits_on_ten_days_is_one_uploader(site):
    for day in range(1, 11):
        site.deposit(at=f"2025-03-{day:02}")
    site.deposit(owner="second-depositor", at="2025-03-11")
    site.run()
    snapshot = site.day("record-snapshot-created", day="2025-03-10")
    assert (records(snapshot), snapshot["total_uploaders"]) == (10, 1)
    for last, uploaders in (("2025-03-10", 1), ("2025-03-11", 2)):
        answer = site.read(
            "explore-aggregate",
            period="custom",
            date=f"2025-03-01,{last}",
            basis="created",
            metrics="uploaders",
        )
        assert answer["results"] == {"uploaders": uploaders}
        (month,) = site.read("record-delta-created", end=last, granularity="month")
        assert month["uploaders"] == uploaders


def test_each_series_starts_a_first_stay_its_own_way_and_a_second_on_its_day(site):
    community = site.community("alpha")
    record = site.deposit(publication_date="2025-02-20")
    site.add(record, community, at="2025-03-03")
    site.run()
    site.remove(record, community, at="2025-03-10")
    site.run()
    site.add(record, community, at="2025-03-12")
    site.run()
    days = [f"2025-{d}" for d in ("02-20", "03-01", "03-03", "03-10", "03-11", "03-12")]
    assert counts(site, "published", community, *days) == [1, 1, 1, 0, 0, 1]
    assert counts(site, "created", community, *days) == [0, 1, 1, 0, 0, 1]
    assert counts(site, "added", community, *days) == [0, 0, 1, 0, 0, 1]


def test_backdated_publications_revise_every_later_snapshot(site):
    site.deposit()
    site.run()
    site.deposit(publication_date="1987-06-05")
    site.deposit(publication_date="2019/2020-03")
    site.deposit(publication_date="1642")
    site.deposit(publication_date="2025-03-05")
    site.run()
    days = "1986-12-31", "1987-01-01", "2018-12-31", "2019-01-01", "2025-03-01"
    assert counts(site, "published", "global", *days) == [1, 2, 2, 3, 4]
    for day in ("1642-01-01", "1987-01-01", "2019-01-01"):
        delta = site.day("record-delta-published", day=day)
        assert delta["records"]["added"] == {"metadata_only": 1, "with_files": 0}
    assert len(site.indices("stats-community-records-delta-published-*")) == 3

    site.run(at="2025-03-06")
    assert counts(site, "published", "global", "2025-03-04", "2025-03-05") == [4, 5]


def test_embargoed_files_count_under_their_own_types(site):
    site.deposit(files={"a.pdf": 1_000_000, "b.csv": 9_000_000}, embargo="2030-01-01")
    site.run()
    snapshot = site.day("record-snapshot-added")
    assert snapshot["total_files"] == {"file_count": 2, "data_volume": 10_000_000}
    assert {
        id_: i["files"] for id_, i in items(snapshot, "all_file_types").items()
    } == {
        "pdf": {"file_count": 1, "data_volume": 1_000_000},
        "csv": {"file_count": 1, "data_volume": 9_000_000},
    }
    assert list(items(snapshot, "all_access_statuses")) == ["embargoed"]


def test_a_parent_that_gains_files_is_one_removed_and_one_added(site):
    first = site.deposit()
    site.new_version(first, files={"a.pdf": 5}, at="2025-03-02")
    site.run()
    assert site.day("record-delta-added")["parents"] == {
        "added": {"metadata_only": 0, "with_files": 1},
        "removed": {"metadata_only": 1, "with_files": 0},
    }
    snapshot = site.day("record-snapshot-added")
    assert snapshot["total_parents"] == {"metadata_only": 0, "with_files": 1}
    assert snapshot["total_records"] == {"metadata_only": 1, "with_files": 1}


def test_restoring_erases_the_gap_and_an_edit_revises_the_past(site):
    record = site.deposit(subjects=["ice"])
    site.delete(record, at="2025-03-02")
    site.run(at="2025-03-03")
    days = "2025-03-01", "2025-03-02", "2025-03-03"
    assert counts(site, "added", "global", *days) == [1, 0, 0]

    site.restore(record)
    site.edit(record, subjects=["rock"])
    site.run()
    assert counts(site, "added", "global", *days) == [1, 1, 1]
    first, second, _ = site.read("record-delta-added")
    assert list(items(first, "by_subjects")) == ["rock"]
    assert second["records"]["removed"] == {"metadata_only": 0, "with_files": 0}
    assert len(site.documents("stats-community-records-delta-added")) == 1


def test_a_deleted_version_counts_only_if_its_work_joins_on_the_same_day(site):
    same_day, later = site.community("same-day"), site.community("later")
    first = site.deposit()
    second = site.new_version(first)
    site.delete(first, at="2025-03-02 10:00")
    site.add(second, same_day, at="2025-03-02 11:00")
    site.add(second, later, at="2025-03-03")
    site.run()
    for community, day, expected in (
        (same_day, "2025-03-02", (2, 1)),
        (later, "2025-03-03", (1, 0)),
    ):
        changes = site.day("record-delta-added", community, day)["records"]
        added, removed = (sum(changes[c].values()) for c in ("added", "removed"))
        assert (added, removed) == expected
    assert site.call("verify")["remaining"] == 0

"""A run reads what has changed: a few days of a log, and its scopes' later deltas."""

from contextlib import contextmanager
from unittest.mock import patch

import pytest

from invenio_stats_dashboard.aggregations import checkpoints
from invenio_stats_dashboard.counting.running_totals import RunningTotals
from invenio_stats_dashboard.events.reader import UsageReader
from invenio_stats_dashboard.records import membership_log

from .migration.old_site import command
from .support.compare import items, records, views
from .support.excluding import exclude_the_first_of_two_views
from .support.visits import VIEWS

pytestmark = pytest.mark.keep_indices


@contextmanager
def watching(owner, name):
    original = getattr(owner, name)
    with patch.object(owner, name, autospec=True, side_effect=original) as watched:
        yield watched.call_args_list


def run_and_watch(site, at=None):
    """Give the days read from the logs, and the scopes and days of the deltas added up."""
    with (
        watching(UsageReader, "read") as usage,
        watching(membership_log, "stays_around") as stays,
        watching(RunningTotals, "add") as added,
    ):
        site.run(at=at)
    days = [call.args[1] for call in usage] + [
        c.args[0].get("added", ()) for c in stays
    ]
    return (
        {f"{day:%m-%d}" for own in days for day in own},
        {(d["community_id"], d["period_start"][5:]) for c in added for d in c.args[1]},
    )


def publishers(site, basis="added", day=None, scope="global"):
    snapshot = site.day(f"record-snapshot-{basis}", scope, day)
    return {
        id_: (sum(item["records"].values()), sum(item["parents"].values()))
        for id_, item in items(snapshot, "top_publishers").items()
    }


def viewed(site, day=None):
    return site.day("usage-snapshot", day=day)["totals"]["view"]["unique_records"]


def test_a_deposit_and_a_removal_are_counted_without_the_past(site):
    alpha = site.community("alpha")
    with site.settings(COMMUNITY_STATS_TOP_SUBCOUNT_LIMIT=1):
        first = site.deposit([alpha], publisher="A", at="2025-03-02")
        site.deposit([alpha], publisher="A")
        unlisted = site.deposit([alpha], publisher="B", owner="second-depositor")
        site.run(at="2025-06-10")
        assert publishers(site) == {"A": (2, 2)}

        site.deposit([alpha], publisher="B")
        assert run_and_watch(site) == (
            {"06-10"},
            {("global", "06-10"), (alpha, "06-10")},
        )
        site.remove(first, alpha)
        assert run_and_watch(site) == ({"06-10"}, {(alpha, "06-10")})
        assert publishers(site, scope=alpha) == {"B": (2, 2)}

        site.new_version(unlisted, at="2025-06-11")
        site.run()
        # B has two versions of its old work, and a new work, by an owner who is known.
        assert publishers(site) == {"B": (3, 2)}
        snapshot = site.day("record-snapshot-added")
        assert (records(snapshot), snapshot["total_uploaders"]) == (5, 2)
        assert publishers(site, day="2025-06-09") == {"A": (2, 2)}


def test_an_edit_reaches_the_days_that_its_record_had_and_has(site):
    edited = site.deposit(publisher="A", at="2025-03-02")
    site.deposit(publisher="A", publication_date="2025-06-05", at="2025-06-05")
    site.run(at="2025-06-10")
    site.edit(edited, publisher="B")
    assert run_and_watch(site)[0] == {"03-02"}
    assert publishers(site, day="2025-03-02") == {"B": (1, 1)}

    site.edit(edited, publication_date="2025-06-01")
    site.run()
    assert publishers(site, "published", "2025-05-31") == {}
    assert publishers(site, "published") == {"A": (1, 1), "B": (1, 1)}

    site.edit(edited, title="No figure depends on this")
    assert run_and_watch(site) == (set(), set())


def test_a_late_event_rewrites_its_own_scopes_from_the_last_checkpoint(site):
    alpha, beta = site.community("alpha"), site.community("beta")
    late, other = site.deposit([alpha]), site.deposit([beta])
    for day, record in ((2, other), (4, other), (5, late), (6, other), (7, late)):
        site.view(record, at=f"2025-03-0{day}")
    with patch.multiple(checkpoints, LEAST_BYTES=0, _BYTES_A_VALUE=0):
        site.run(at="2025-03-10")
    site.run(at="2025-03-10 13:00")
    site.store([site.plain_view(late, "2025-03-03")], at="2025-03-10 14:00")
    days, added = run_and_watch(site)
    # The 5th had the record's first view.
    assert days == {"03-03", "03-05"}
    assert added == {
        *(("global", f"03-0{day}") for day in (3, 4, 5, 6, 7)),
        *((alpha, f"03-0{day}") for day in (3, 5, 7)),
    }
    assert [viewed(site, f"2025-03-0{day}") for day in (2, 3, 7)] == [1, 2, 2]
    assert "No differences." in command(site, "verify")


def test_a_first_view_that_is_excluded_passes_to_the_next(site):
    exclude_the_first_of_two_views(site)
    site.run()
    assert [viewed(site, f"2025-03-0{day}") for day in (2, 5)] == [0, 1]


def test_earlier_usage_erases_nothing_of_a_month_whose_events_are_gone(site):
    record = site.deposit()
    site.view(record, times=3, at="2025-03-02")
    site.run(at="2025-04-02")
    site.search.indices.delete(f"{site.prefix}{VIEWS}-2025-03")
    site.store([site.plain_view(record, "2025-02-10")], at="2025-04-03")
    site.run()
    assert views(site.day("usage-delta", day="2025-03-02")) == 3
    assert (views(site.day("usage-snapshot")), viewed(site)) == (4, 1)

    site.aggregate(ignore_bookmark=True)
    assert (views(site.day("usage-snapshot")), viewed(site, "2025-02-10")) == (1, 1)


def test_lost_snapshots_and_checkpoints_come_back_from_the_deltas(site):
    record = site.deposit()
    for day in (2, 3):
        site.view(record, at=f"2025-03-0{day}")
    site.run(at="2025-03-10")
    site.run(at="2025-03-10 13:00")
    lost = ("usage-snapshot-2025", "checkpoints")
    site.search.indices.delete(
        ",".join(f"{site.prefix}stats-community-{n}" for n in lost)
    )
    assert run_and_watch(site)[0] == set()
    assert (views(site.day("usage-snapshot")), viewed(site)) == (2, 1)


def test_deleted_series_leave_no_running_totals_behind(site):
    record = site.deposit()
    site.view(record, times=3, at="2025-03-02")
    site.run(at="2025-04-02")
    site.search.indices.delete(f"{site.prefix}{VIEWS}-2025-03")
    site.drop_series()
    site.run()
    site.view(record)
    site.run()
    assert (views(site.day("usage-snapshot")), viewed(site)) == (1, 1)

"""A large scope's record series go on from a checkpoint, unless the past has changed."""

from unittest.mock import patch

import pytest

from invenio_stats_dashboard.aggregations import record_checkpoints
from invenio_stats_dashboard.records import membership_log

from .support.compare import items, records

pytestmark = pytest.mark.keep_indices


@pytest.fixture
def read_whole():
    """Collects the scopes whose stays are all read. Any scope counts as large."""
    scopes, stays = set(), membership_log.stays

    def watched(wanted, *args):
        scopes.update(wanted)
        return stays(wanted, *args)

    with (
        patch.object(record_checkpoints, "LARGE_SCOPE", 1),
        patch.object(membership_log, "stays", watched),
    ):
        yield scopes


def publishers(site, basis="added", day=None):
    snapshot = site.day(f"record-snapshot-{basis}", day=day)
    return {
        id_: (sum(item["records"].values()), sum(item["parents"].values()))
        for id_, item in items(snapshot, "top_publishers").items()
    }


def test_a_deposit_is_counted_without_the_old_records(site, read_whole):
    with site.settings(COMMUNITY_STATS_TOP_SUBCOUNT_LIMIT=1):
        site.deposit(publisher="A", at="2025-03-02")
        site.deposit(publisher="A")
        unlisted = site.deposit(publisher="B", owner="second-depositor")
        site.run(at="2025-06-10")
        assert (read_whole, publishers(site)) == ({"global"}, {"A": (2, 2)})

        read_whole.clear()
        site.new_version(unlisted, at="2025-06-11")
        site.deposit(publisher="B")
        site.run()
        assert not read_whole
        # B has two versions of its old work, and a new work, by an owner who is known.
        assert publishers(site) == {"B": (3, 2)}
        snapshot = site.day("record-snapshot-added")
        assert (records(snapshot), snapshot["total_uploaders"]) == (5, 2)
        assert sum(snapshot["total_parents"].values()) == 4
        assert publishers(site, day="2025-06-10") == {"A": (2, 2)}


def test_a_change_to_the_past_voids_the_checkpoint(site, read_whole):
    edited = site.deposit(publisher="A", at="2025-03-02")
    site.run(at="2025-06-10")
    site.edit(edited, publisher="B")
    site.run()
    assert publishers(site, day="2025-03-02") == {"B": (1, 1)}

    site.edit(edited, publication_date="2025-06-01")
    site.run()
    assert publishers(site, "published", "2025-05-31") == {}
    assert publishers(site, "published") == {"B": (1, 1)}

    site.deposit(publisher="C", publication_date="2025-01-01")
    site.run()
    assert publishers(site, "published", "2025-01-01") == {"C": (1, 1)}
    assert publishers(site) == {"B": (1, 1), "C": (1, 1)}


def test_a_rebuild_in_steps_skips_no_day(site, read_whole):
    for day in ("2025-03-02", "2025-04-25"):
        site.deposit(publisher="A", at=day)
    site.run(at="2025-06-10")
    site.drop_series()
    with site.settings(COMMUNITY_STATS_CATCHUP_INTERVAL=52):
        site.run()
        site.run()
    assert publishers(site, day="2025-04-25") == {"A": (2, 2)}

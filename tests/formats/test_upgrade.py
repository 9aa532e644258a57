"""Format 1 upgrades by itself, a year in a run, and answers all the while."""

from pathlib import Path
from unittest.mock import patch

import pytest

from invenio_stats_dashboard.aggregations import usage_windows
from invenio_stats_dashboard.errors import InterruptedRunError

from ..explore.asking import figure, ranking
from ..migration.old_site import command
from ..support.compare import items, views
from ..support.visits import VIEWS
from . import dump
from .miscounted import tell

DUMP = Path(__file__).with_name("miscounted-format-1.jsonl")
#: So that three records in an hour are too many.
EXCESS = {"enabled": True, "hour": 2, "day": 800}


@pytest.fixture
def records(site):
    with site.without_hooks():
        records = tell(site, is_counted=False)
    site.search.indices.delete(f"{site.prefix}*stats*")
    site.servers.clear_redis()
    dump.load(site, DUMP)
    with site.settings(COMMUNITY_STATS_EXCESS=EXCESS):
        yield records


def to_date(site):
    snapshot = site.day("usage-snapshot")
    assert not snapshot.get("pending")
    return snapshot


def top(snapshot, name):
    listed = snapshot["subcounts"][name]
    listed = listed["by_view"] if isinstance(listed, dict) else listed
    return {item["id"]: item["view"]["total_events"] for item in listed}


def test_past_figures_are_corrected_in_steps(site, records):
    # As format 1 counted: 2 views stored twice, 3 by a scraper, 5 in May and 1 today.
    before = to_date(site)
    assert views(before) == 4 + 3 + 5 + 1
    assert top(before, "all_file_types") == {"bin": 4}
    # What was taken down is gone before any run.
    assert top(before, "top_subjects") == {"climate change": 6, "Climate change": 4}
    assert top(before, "top_referrers") == {"example.org": 1, "www.example.org": 1}

    site.run()
    site.view(records[1])
    site.run()
    assert site.call("status")["recounting"] is None
    after = to_date(site)
    assert views(after) == figure(site, "total_views") == 2 + 5 + 1 + 1
    assert top(after, "top_subjects") == {"Climate change": 7}
    assert top(after, "top_affiliations") == {"org-1": 7}
    assert top(after, "top_referrers") == {"example.org": 2}
    assert top(after, "all_file_types") == {"fastq": 3}
    assert ranking(site, "reason", "left_out_views") == [("excess", 3)]
    assert list(items(site.day("record-snapshot-added"), "all_file_types")) == ["fastq"]
    assert "No differences" in command(site, "verify")
    progress = site.post("community-stats-progress", community_id="global").json[
        "answer"
    ]
    assert progress["usage"]["strict_from"] == "2025-03-01"


def test_a_run_takes_on_a_bounded_part_and_new_usage_is_counted_meanwhile(
    site, records
):
    site.view(records[1])
    with site.settings(COMMUNITY_STATS_CATCHUP_INTERVAL=10):
        site.run()
    status = site.call("status")
    assert status["ok"] and status["recounting"] == {"through": "2023-04-11"}
    assert status["setup"] == {"records": None, "usage": None}
    assert views(site.day("usage-delta", day="2023-04-02")) == 2
    assert views(site.day("usage-delta")) == 2
    assert figure(site, "total_views") == 2 + 5 + 1 + 1
    assert views(to_date(site)) == 13
    assert "No differences" in command(site, "verify")

    site.aggregate()
    assert views(to_date(site)) == 9


def test_figures_whose_events_are_gone_are_kept(site, records):
    site.search.indices.delete(f"{site.prefix}{VIEWS}-2023-05")
    site.aggregate()
    assert site.call("status")["recounting"] is None
    assert views(site.day("usage-delta", day="2023-05-02")) == 5
    assert views(to_date(site)) == 13
    # Both spellings of the keyword stay.
    listed = to_date(site)["subcounts"]["top_subjects"]["by_view"]
    assert sum(item["view"]["total_events"] for item in listed) == 6 + 4
    assert unique_records(site) == (3, 3)
    # Its events that are left: April's 2, the scraper's 2, and today's.
    assert figure(site, "total_views", subjects="CLIMATE CHANGE") == 2 + 2 + 1


def unique_records(site):
    snapshot = to_date(site)
    (of_type,) = snapshot["subcounts"]["all_resource_types"]
    return snapshot["totals"]["view"]["unique_records"], of_type["view"][
        "unique_records"
    ]


def test_records_that_were_viewed_before_events_were_lost_count_once(site, records):
    viewed, _ = unique_records(site)
    site.search.indices.delete(
        f"{site.prefix}{VIEWS}-2023-04,{site.prefix}{VIEWS}-2023-05"
    )
    # A job that moves no bookmark counts an old day before the upgrade has begun.
    site.aggregate(
        start_date="2023-04-02", end_date="2023-04-02", update_bookmark=False
    )
    site.aggregate()
    for record in (*records, site.deposit()):
        site.view(record)
    site.run()
    assert viewed == len(records)
    assert unique_records(site)[0] == len(records) + 1

    site.aggregations("delete", "--yes", "community-usage-snapshot-agg")
    site.aggregate()
    # As format 1 counted it.
    assert views(site.day("usage-snapshot", day="2023-05-02")) == 4 + 3 + 5
    assert unique_records(site)[0] == len(records) + 1

    site.search.indices.delete(f"{site.prefix}stats-community-checkpoints")
    site.view(records[0])
    assert "is lost. Restore" in str(site.run(check=False))
    site.aggregate(ignore_bookmark=True)
    site.run()
    # April's two are in a yearly index too.
    assert views(to_date(site)) == 2 + 1 + len(records) + 1 + 1
    assert unique_records(site)[0] == len(records) + 1


def test_a_month_that_is_closed_to_writes_stops_no_run(site, records):
    blocked = {"index.blocks.write": True}
    site.search.indices.put_settings(blocked, f"{site.prefix}{VIEWS}-2023-05")
    site.view(records[1])
    site.aggregate()
    assert site.call("status")["recounting"] is None
    assert views(to_date(site)) == 13 + 1


def test_an_interrupted_run_keeps_what_it_has_counted_again(site, records):
    checks = [None, InterruptedRunError("The cluster is red.")]
    with (
        patch.object(usage_windows, "require_capacity", side_effect=checks),
        site.settings(COMMUNITY_STATS_CATCHUP_INTERVAL=1000),
    ):
        site.run(check=False)
    # The first window has a hundred days, from 2 April on.
    assert site.call("status")["recounting"] == {"through": "2023-07-10"}
    site.aggregate()
    assert views(to_date(site)) == 8
    assert "No differences" in command(site, "verify")

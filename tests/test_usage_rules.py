"""Small cases of the usage rules, each with its result worked out by hand."""

import os
import time
from unittest.mock import patch

import pytest
from invenio_rdm_records.records.stats import Statistics

from .support.compare import downloads, items, views
from .support.deposits import Record
from .support.visits import DOWNLOADS, VIEWS

pytestmark = pytest.mark.keep_indices


def unknown_record(number):
    return Record(f"gone-{number}", f"gone-parent-{number}", "", {}, {})


def test_aggregating_one_community_first_leaves_the_others_whole(site):
    alpha, beta = site.community("alpha"), site.community("beta")
    site.view(site.deposit([alpha, beta]), times=5)
    site.index_events()
    site.aggregate(community_ids=[alpha])
    assert views(site.day("usage-snapshot", alpha)) == 5
    site.aggregate()
    for scope in (alpha, beta, "global"):
        assert views(site.day("usage-delta", scope)) == 5
        assert views(site.day("usage-snapshot", scope)) == 5


@pytest.mark.parametrize("enriched", [True, False])
def test_a_community_gets_only_the_views_of_the_records_stay(site, enriched):
    community, record = site.community("alpha"), site.deposit()
    if enriched:
        site.index_events()
    site.view(record, times=2)
    site.add(record, community)
    site.view(record, times=3)
    site.remove(record, community)
    site.view(record, times=4)
    site.delete(record)
    site.run()
    assert views(site.day("usage-snapshot", community)) == 3
    assert views(site.day("usage-snapshot")) == 9


def test_a_hit_in_the_second_of_a_publication_or_an_addition_counts(site):
    community = site.community("alpha")
    record = site.deposit(at="2025-03-01 10:00:00.700")
    site.add(record, community, at="2025-03-01 11:00:00.700")
    times = ("09:59:59", "10:00:00", "10:59:59", "11:00:00")
    site.store(site.plain_view(record, f"2025-03-01 {time}") for time in times)
    site.run()
    assert views(site.day("usage-delta")) == 4
    # The last, and the first, which is older than its record and so goes where that is now.
    assert views(site.day("usage-delta", community)) == 2


def test_views_count_when_no_download_index_exists(site):
    site.view(site.deposit(), times=3)
    site.run()
    assert site.indices(f"{DOWNLOADS}*") == []
    for stat in ("usage-delta", "usage-snapshot"):
        assert (views(site.day(stat)), downloads(site.day(stat))) == (3, 0)


def test_a_late_event_revises_its_month_its_year_and_every_later_snapshot(site):
    record = site.deposit(at="2024-12-30")
    site.view(record)
    site.view(record, at="2025-01-01")
    site.run(at="2025-01-02")

    def figures(stat, granularity):
        span = "2024-12-30", "2025-01-02"
        return [
            views(d) for d in site.read(stat, "global", *span, granularity=granularity)
        ]

    assert figures("usage-snapshot", "day") == [1, 1, 2, 2]
    assert figures("usage-delta", "month") == figures("usage-delta", "year") == [1, 1]
    site.store([site.plain_view(record, "2024-12-31")])
    site.run()
    assert figures("usage-snapshot", "day") == [1, 2, 3, 3]
    assert figures("usage-delta", "month") == figures("usage-delta", "year") == [2, 1]


@pytest.mark.parametrize("zone", ["EAST-14", "WEST+11"])
def test_march_has_its_first_and_last_second_in_any_zone(site, zone):
    try:
        with patch.dict(os.environ, TZ=zone):
            time.tzset()
            record = site.deposit(at="2025-02-28 23:59:00")
            site.view(record, at="2025-03-01 00:00:00")
            site.view(record, at="2025-03-31 23:59:59")
            site.run(at="2025-04-01 00:30")
            query = {"start": "2025-02-01", "end": "2025-04-01", "granularity": "month"}
            usage = site.read("usage-delta", **query)
            deposits = site.read("record-delta-created", **query)
    finally:
        time.tzset()
    assert [views(month) for month in usage] == [0, 2, 0]
    assert [month["uploaders"] for month in deposits] == [1, 0, 0]


def test_no_record_is_lost_between_pages(site):
    site.store(
        site.plain_view(unknown_record(n), "2025-03-01 08:00") for n in range(70)
    )
    with site.settings(COMMUNITY_STATS_PAGE_SIZE=7):
        site.run()
    for stat in ("usage-delta", "usage-snapshot"):
        assert set(site.day(stat)["totals"]["view"].values()) == {70}


def test_versions_are_two_records_and_one_parent(site):
    first = site.deposit()
    site.view(first, times=7)
    site.view(site.new_version(first), times=3)
    site.run()
    assert site.day("usage-snapshot")["totals"]["view"] == {
        "total_events": 10,
        "unique_count": 10,
        "unique_visitors": 10,
        "unique_records": 2,
        "unique_parents": 1,
    }


def test_a_record_viewed_on_ten_days_is_one_unique_record(site):
    record = site.deposit()
    for day in range(2, 12):
        site.view(record, visitor="reader", at=f"2025-03-{day:02}")
        if day in (4, 5, 11):
            site.run()
    figures = {
        "total_events": 10,
        "unique_count": 10,
        "unique_visitors": 10,
        "unique_records": 1,
        "unique_parents": 1,
    }
    assert site.day("usage-snapshot")["totals"]["view"] == figures
    (month,) = site.read("usage-delta", granularity="month")
    assert month["totals"]["view"] == figures


def test_a_subject_that_is_21st_every_day_is_first_over_the_year(site):
    steady = site.deposit(subjects=["steady"])
    events = []
    for month in ("04", "05", "06"):
        fad = site.deposit(subjects=[f"fad {month}-{n}" for n in range(20)])
        events += [site.plain_view(r, f"2025-{month}-10") for r in (fad, fad, steady)]
    site.store(events, at="2025-06-11")
    site.run()

    daily = items(site.day("usage-delta", day="2025-05-10"), "by_subjects")
    assert len(daily) == 20 and "steady" not in daily
    (year,) = site.read("usage-delta", granularity="year")
    snapshot = site.day("usage-snapshot")["subcounts"]["top_subjects"]["by_view"]
    for ranking in (year["subcounts"]["by_subjects"], snapshot):
        assert len(ranking) == 20
        assert (ranking[0]["id"], ranking[0]["view"]["unique_count"]) == ("steady", 3)


@pytest.mark.parametrize("enriched", [True, False])
def test_hits_on_a_draft_do_not_count(site, enriched):
    record = site.draft(files={"a.pdf": 5})
    if enriched:
        site.index_events()
    site.download(record, times=3, draft=True)
    site.run()
    assert downloads(site.day("usage-snapshot")) == 0
    site.publish(record)
    site.download(record, times=2)
    site.run()
    assert downloads(site.day("usage-snapshot")) == 2


def test_unknown_countries_and_this_sites_referrals_get_no_item(site):
    record = site.deposit()
    site.view(record, times=2, country="DE", referrer="https://one.example/a?token=1")
    site.view(record, country="JP", referrer="http://localhost/search?q=ice")
    site.view(record, times=2)
    site.run()
    delta = site.day("usage-delta")

    def counts(name):
        return {id_: i["view"]["total_events"] for id_, i in items(delta, name).items()}

    assert views(delta) == 5
    assert counts("by_countries") == {"DE": 2, "JP": 1}
    assert counts("by_referrers") == {"one.example": 2}
    assert "token" not in str(site.read("community-stats"))


def test_global_figures_are_the_hosts_less_draft_downloads_and_robot_views(site):
    first = site.draft(files={"a.pdf": 10, "b.csv": 200})
    site.download(first, "a.pdf", draft=True)
    site.publish(first)
    second = site.new_version(first, files={"a.pdf": 3000})
    other = site.deposit(files={"c.txt": 7})
    for day, visitors in (("2025-03-02", "aabca"), ("2025-03-03", "abb")):
        site.clock.set(f"{day} 10:50")
        for visitor in visitors:
            for record in (first, second, other):
                site.view(record, visitor=visitor)
                for name in record.files:
                    site.download(record, name, visitor=visitor)
    site.download(other, via_api=True)
    site.view(other, via_api=True)
    now = site.clock.now
    site.store(
        [
            site.plain_view(other, now, is_robot=True),
            site.plain_view(other, now, is_machine=True),
            site.plain_view(other, now, via_api=True, unique_id=f"api_{other.id}"),
            site.plain_download(other, now, is_robot=True),
            site.plain_download(other, now, is_machine=True),
        ]
    )
    site.run()
    site.search.indices.refresh(f"{site.prefix}{VIEWS},{site.prefix}{DOWNLOADS}")
    site.aggregations("process", "record-view-agg", "file-download-agg", "--eager")
    site.search.indices.refresh(f"{site.prefix}stats-*")

    def host(figure):
        return sum(
            Statistics.get_record_stats(r.id, r.parent)["this_version"][figure]
            for r in (first, second, other)
        )

    ours = site.day("usage-snapshot")
    assert (views(ours), downloads(ours)) == (8 * 3 + 1, 8 * 4 + 2)
    assert views(ours, "unique_count") < views(ours)
    assert views(ours) == host("views") - 1
    assert views(ours, "unique_count") == host("unique_views") - 1
    assert downloads(ours) == host("downloads") - 1
    assert downloads(ours, "unique_count") == host("unique_downloads") - 1
    assert downloads(ours, "total_volume") == host("data_volume") - 10

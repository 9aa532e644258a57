"""Suspicious days, and taking a visitor or a record out of the figures."""

import shlex
from datetime import timedelta

import pytest

from tests.support.clock import moment
from tests.support.visits import VIEWS

from .asking import ask, figure

pytestmark = pytest.mark.keep_indices

DAY = "2025-03-02"


def exclude(site, *options):
    result = site.cli("community-stats", "exclude", *options)
    assert result.exit_code == 0, result.output
    return result.output


def totals(site, kind="delta"):
    return site.day(f"usage-{kind}", day=DAY)["totals"]["view"]["total_events"]


def hammering(site, record, count):
    """Hits of one login, 15 seconds apart, which InvenioRDM would store one by one."""
    start = moment(f"{DAY} 00:00")
    hours = {}
    for n in range(count):
        at = start + timedelta(seconds=15 * n)
        if at.hour not in hours:
            hours[at.hour] = site.plain_view(record, at, user_id="7")
        yield hours[at.hour] | {"timestamp": at.replace(tzinfo=None).isoformat()}


def test_a_bot_is_flagged_excluded_and_counted_again(site):
    from invenio_stats_dashboard.events.spikes import suspicious_days

    record = site.deposit()
    real = [site.plain_view(record, f"{DAY} 12:{n:02}") for n in range(10)]
    *bot, late = hammering(site, record, 5001)
    site.store([*real, *bot], at=f"{DAY} 23:00")
    site.run()
    public = {
        "date": DAY,
        "kind": "visitor",
        "hits": 5000,
        "day_hits": 5010,
        "share": 0.998,
    }
    meta = ask(site, "aggregate")["meta"]
    assert meta["suspicious_days"] == [public] and "implausible" in meta["warnings"][0]
    (spike,) = ask(site, "aggregate", "administrator")["meta"]["suspicious_days"]
    assert spike["id"] == late["visitor_id"] == suspicious_days()[0]["id"]
    assert figure(site, "unique_views") == 10 + 21

    options = shlex.split(spike["exclude"])[3:]
    assert "5,000 stored events" in exclude(site, *options, "--reason", "A crawler")
    assert (totals(site), totals(site, "snapshot")) == (10, 10)
    answer = ask(site, "aggregate", metrics="total_views,unique_views")
    assert list(answer["results"].values()) == [10, 10]
    assert answer["meta"]["suspicious_days"] == suspicious_days() == []
    assert site.search.count(index=site.prefix + VIEWS)["count"] == 5010

    site.store([late])
    site.run()
    assert (totals(site), figure(site, "total_views")) == (10, 10)
    assert site.cli("community-stats", "verify").exit_code == 0

    exclude(site, "--visitor-id", spike["id"], "--undo")
    # Of the bot's chain of double clicks, the last stays.
    assert (totals(site), figure(site, "total_views")) == (5011, 11)
    assert figure(site, "unique_views") == 10 + 21
    listed = exclude(site, "--list")
    assert all(word in listed for word in (spike["id"], "A crawler", "undone by", DAY))


def test_many_visitors_on_one_record_flag_the_record(site):
    record, other = site.deposit(), site.deposit()
    views = [site.plain_view(record, f"{DAY} 12:0{n}") for n in range(9)]
    site.store([*views, site.plain_view(other, DAY)], at=f"{DAY} 23:00")
    rules = {"visitor": {"hits": 5, "share": 0.25}, "record": {"hits": 5, "share": 0.8}}
    with site.settings(COMMUNITY_STATS_SUSPICIOUS=rules):
        site.run()
    (spike,) = ask(site, "aggregate", "administrator")["meta"]["suspicious_days"]
    assert (spike["kind"], spike["id"], spike["share"]) == ("record", record.id, 0.9)
    assert record.id not in str(ask(site, "aggregate"))


def test_excluding_a_version_leaves_the_others_marks_right(site):
    first = site.deposit()
    second = site.new_version(first)
    site.store(
        [
            site.plain_view(record, f"2025-03-0{day} 10:{minute}", "reader")
            for day in (2, 3)
            for record, minute in ((first, 10), (second, 20))
        ],
        at="2025-03-04",
    )
    site.run()

    def views():
        answer = ask(site, "aggregate", metrics="total_views,unique_parent_views")
        return list(answer["results"].values())

    assert views() == [4, 2]
    exclude(site, "--record-id", first.id, "--end-date", DAY)
    assert views() == [3, 2]
    exclude(site, "--record-id", first.parent)
    assert (views(), totals(site)) == ([0, 0], 0)
    exclude(site, "--record-id", first.parent, "--undo")
    assert views() == [3, 2]
    exclude(site, "--record-id", first.id, "--undo")
    assert views() == [4, 2]

    for options, said in [
        ([], "either"),
        (["--record-id", "nothing"], "no published record"),
        (["--record-id", first.id, "--undo"], "No exclusion"),
        (["--visitor-id", "a", "--record-id", first.id], "either"),
    ]:
        result = site.cli("community-stats", "exclude", *options)
        assert result.exit_code == 2 and said in result.output

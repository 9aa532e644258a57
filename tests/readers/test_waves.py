"""Waves from many addresses are flagged with their rule, and never excluded unasked."""

import shlex
from datetime import date, timedelta

import pytest

from ..explore.asking import ask, figure, ranking
from ..migration.old_site import command

pytestmark = pytest.mark.keep_indices

SEARCH = "https://www.search.example/"
WAVE_DAY = "2025-03-11"


def visitors(site, record, day, count, **fields):
    times = (f"{day} {n // 60:02}:{n % 60:02}" for n in range(count))
    return [site.plain_view(record, at, **fields) for at in times]


@pytest.fixture
def record(site):
    """Ten days of 30 visitors from Germany and 2 from Japan, who all came from a search."""
    record = site.deposit(at="2025-02-28")
    days = [date(2025, 3, 1) + timedelta(n) for n in range(10)]
    events = [
        event
        for day in days
        for country, count in (("DE", 30), ("JP", 2))
        for event in visitors(
            site, record, day, count, country=country, referrer=SEARCH
        )
    ]
    site.store(events, at="2025-03-12")
    return record


def flagged(site):
    days = site.call("status")["suspicious_days"]
    return {(d["date"], d["kind"], d["id"], d["hits"]): d["exclude"] for d in days}


def test_a_country_far_above_its_usual_level(site, record):
    wave = visitors(site, record, WAVE_DAY, 120, country="JP", referrer=SEARCH)
    # Four times the usual number is a good day.
    busy = visitors(site, record, WAVE_DAY, 120, country="DE", referrer=SEARCH)
    site.store(wave + busy)
    site.run()
    ((what, rule),) = flagged(site).items()
    assert what == (WAVE_DAY, "country", "JP", 120)
    answer = ask(site, "aggregate", metrics="unique_views")
    assert answer["results"] == {"unique_views": 320 + 240}
    assert [day["kind"] for day in answer["meta"]["suspicious_days"]] == ["country"]

    options = shlex.split(rule)[2:]
    preview = command(site, *options, "--dry-run")
    assert "leave out 120 of 240 views and 0 of 0 downloads" in preview
    assert figure(site, "unique_views") == 560

    command(site, *options)
    assert ranking(site, "country", "unique_views") == [("DE", 420), ("JP", 20)]
    assert figure(site, "left_out_views", reason="excluded") == 120
    assert flagged(site) == {}
    assert "No differences" in command(site, "verify")

    command(site, *options, "--undo")
    assert (figure(site, "unique_views"), figure(site, "left_out_views")) == (560, 0)


def test_a_day_on_which_the_whole_site_is_busy_is_no_wave(site, record):
    for country, usual in (("DE", 30), ("JP", 2)):
        site.store(
            visitors(
                site, record, WAVE_DAY, 20 * usual, country=country, referrer=SEARCH
            )
        )
    site.run()
    assert figure(site, "unique_views") == 320 + 640
    assert flagged(site) == {}


def test_traffic_without_a_referrer_is_told_from_that_of_this_site(site, record):
    wave = visitors(site, record, WAVE_DAY, 110)
    inside = visitors(site, record, WAVE_DAY, 7, referrer="http://localhost/search")
    site.store(wave + inside)
    site.run()
    ((what, rule),) = flagged(site).items()
    assert what == (WAVE_DAY, "referrer", "none", 110)
    assert "stored events" in command(site, *shlex.split(rule)[2:])
    assert figure(site, "unique_views", date=f"{WAVE_DAY},{WAVE_DAY}") == 7

    command(
        site,
        "exclude",
        "--referrer",
        "https://Search.example/a",
        "--end-date",
        "2025-03-09",
    )
    assert ranking(site, "referrer", "unique_views") == [("search.example", 32)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--country", "Atlantis"], "'Atlantis' is not a two-letter code"),
        (["--referrer", "192.0.2.5"], "is not the host name of another site"),
        (["--referrer", "a.example", "--country", "DE"], "Give either"),
    ],
)
def test_a_rule_that_could_match_nothing_is_refused(site, options, message):
    result = site.cli("community-stats", "exclude", *options)
    assert result.exit_code != 0 and message in result.output

"""`invenio community-stats`: aggregate, read, and the two generators."""

import json
import re

import pytest

from invenio_stats_dashboard.events.factory import UsageEventFactory

from .support.compare import downloads, records, views
from .support.site import SERIES_AGGREGATIONS
from .support.visits import DOWNLOADS, VIEWS

pytestmark = pytest.mark.keep_indices


def command(site, line, input=None):
    result = site.cli("community-stats", *line.split(), input=input)
    assert result.exit_code == 0, result.output
    return result


def events(site):
    return site.documents(VIEWS) + site.documents(DOWNLOADS)


def test_aggregate_takes_a_range_then_the_rest_and_read_prints_it(site):
    record = site.deposit([site.community("alpha")])
    for day in (2, 3, 4):
        site.view(record, times=day, at=f"2025-03-0{day}")
    site.index_events()

    command(site, "aggregate --eager --start-date 2025-03-01 --end-date 2025-03-02")
    days = site.read("usage-delta", start="2025-03-02", end="2025-03-04")
    assert [views(day) for day in days] == [2, None, None]
    output = command(site, "aggregate --eager --verbose").output
    assert all(name in output for name in SERIES_AGGREGATIONS)

    default = json.loads(command(site, "read").stdout)
    assert [views(day) for day in default["usage_deltas"]] == [3, 4]
    line = "read --community-id alpha --start-date 2025-03-01 --end-date 2025-03-02"
    answer = json.loads(command(site, line).stdout)
    assert answer == site.read("community-stats", "alpha", "2025-03-01", "2025-03-02")


def test_aggregate_goes_through_celery_and_takes_slugs(site):
    alpha, beta = site.community("alpha"), site.community("beta")
    site.deposit([alpha, beta])
    command(site, f"aggregate --community-id alpha --community-id {beta}")
    for scope in (alpha, beta):
        assert records(site.day("record-snapshot-added", scope)) == 1


def test_ignore_bookmark_recounts_what_a_run_would_not_look_at(site):
    record = site.deposit()
    site.view(record)
    command(site, "aggregate --eager --no-update-bookmark")
    assert " - " not in site.aggregations("list-bookmarks", *SERIES_AGGREGATIONS)
    site.run(at="2025-03-05")
    site.store([site.plain_view(record, "2025-03-02")], at="2025-03-02 13:00")
    site.clock.set("2025-03-05 15:00")
    command(site, "aggregate --eager --ignore-bookmark")
    assert views(site.day("usage-snapshot")) == 2


def test_community_events_generate_fills_in_what_status_finds_missing(site):
    alpha = site.community("alpha")
    with site.without_hooks():
        member = site.deposit([alpha])
        first, second, late = (site.deposit(at=f"2025-03-0{day}") for day in (2, 3, 4))

    def missing(options=""):
        output = command(site, f"community-events status {options}").stdout
        return int(re.search(r"lack\D*(\d+)", output)[1])

    def logged():
        return {record for record, *_ in site.log()}

    assert (missing(), missing("--community-id alpha")) == (4, 1)
    assert (
        "alpha" in command(site, "community-events status --community-details").stdout
    )
    assert logged() == set()
    command(site, "community-events generate --community-id alpha")
    assert logged() == {member.id}
    command(
        site, "community-events generate --start-date 2025-03-04 --end-date 2025-03-04"
    )
    assert (logged(), missing()) == ({member.id, late.id}, 2)
    command(site, f"community-events generate --record-ids {first.id} {second.id}")
    log = site.log()
    assert (len(log), missing()) == (5, 0)
    command(site, "community-events generate")
    assert site.log() == log


def test_usage_events_generate_asks_first_and_marks_its_events(site):
    community = site.community("alpha")
    site.deposit([community], files={"a.pdf": 5}, subjects=["ice"])
    site.deposit([community], files={"b.csv": 5}, subjects=["ice"], at="2025-03-02")
    site.clock.set("2025-03-20")
    command(site, "usage-events generate --dry-run")
    assert site.cli(
        "community-stats", "usage-events", "generate", input="n\n"
    ).exit_code
    assert events(site) == []

    command(
        site,
        "usage-events generate --events-per-record 6 --max-records 1 --enrich-events"
        " --event-start-date 2025-03-10 --event-end-date 2025-03-12",
        input="y\n",
    )
    made = events(site)
    assert len(made) == 6
    assert len({event["recid"] for event in made}) == 1
    for event in made:
        assert "2025-03-10" <= event["timestamp"] < "2025-03-13"
        assert (event["synthetic"], event["subjects"]) == (True, ["ice"])

    command(site, "usage-events generate --yes-i-know --start-date 2025-03-02")
    assert sum("subjects" not in event for event in events(site)) == 5
    site.run()
    snapshot = site.day("usage-snapshot", community)
    assert views(snapshot) + downloads(snapshot) == 11
    assert downloads(snapshot) == len(site.documents(DOWNLOADS))


def test_made_up_events_fall_between_the_records_dates_by_default(site):
    site.deposit(at="2025-03-02")
    site.clock.set("2025-06-20")
    line = "usage-events generate --yes-i-know --start-date 2025-03-01 --end-date 2025-03-31"
    command(site, f"{line} --events-per-record 30")
    assert [event["timestamp"][:7] for event in events(site)] == ["2025-03"] * 30
    command(site, f"{line} --event-start-date 2025-05-01 --event-end-date 2025-05-31")
    assert sum(event["timestamp"][:7] == "2025-05" for event in events(site)) == 5
    refused = site.cli(
        "community-stats", *line.split(), "--event-start-date=2025-05-01"
    )
    assert (refused.exit_code, "default to" in refused.output) == (2, True)


def test_the_older_names_work_and_are_not_listed(site):
    with site.without_hooks():
        record = site.deposit()
    command(site, f"generate-community-events --record-ids {record.id} {record.id}")
    assert len(site.log()) == 1
    command(site, "aggregate-stats --eager")
    assert records(site.day("record-snapshot-added")) == 1
    plan = command(site, "migrate-events --dry-run -e view download").output
    assert plan == command(site, "usage-events migrate --dry-run").output
    listed = command(site, "--help").output
    assert ("aggregate " in listed, "aggregate-stats" in listed) == (True, False)


def test_the_factory_makes_the_same_events_from_the_same_seed(site):
    site.deposit(files={"a.pdf": 5})
    site.clock.set("2025-03-20")

    def generate(seed):
        site.search.indices.delete(f"{site.prefix}events-stats-*")
        UsageEventFactory(seed=seed).generate()
        return sorted((e["timestamp"], e["unique_id"]) for e in events(site))

    assert generate(1) == generate(1) != generate(2)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("aggregate --eager --community-id nowhere", "nowhere"),
        ("aggregate --community-id nowhere", "nowhere"),
        ("aggregate --eager --start-date soon", "soon"),
        (
            "aggregate --eager --start-date 2025-03-02 --end-date 2025-03-01",
            "2025-03-02",
        ),
        ("read --community-id nowhere", "nowhere"),
        ("community-events generate --record-ids nothing", "nothing"),
        ("community-events status --community-id nowhere", "nowhere"),
        ("usage-events generate --yes-i-know --events-per-record -1", "-1"),
    ],
)
def test_bad_input_fails_with_its_cause(site, line, cause):
    result = site.cli("community-stats", *line.split())
    assert result.exit_code != 0
    assert cause in result.output


def test_commands_say_when_the_package_is_switched_off(site):
    with site.settings(COMMUNITY_STATS_ENABLED=False):
        result = site.cli("community-stats", "read")
    assert result.exit_code != 0
    assert "COMMUNITY_STATS_ENABLED" in result.output

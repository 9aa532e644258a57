"""Faults are planted in one repository; each must be named, and mended without a trace."""

import ast
from pathlib import Path
from unittest.mock import patch

import pytest
from opensearchpy.helpers import scan

import invenio_stats_dashboard.verification
from tests.support.site import LOG, SERIES
from tests.support.visits import VIEWS

DELTAS = "stats-community-usage-delta"


@pytest.fixture(scope="module")
def site(module_site):
    site = module_site
    with (
        site.settings(COMMUNITY_STATS_TOP_SUBCOUNT_LIMIT=2),
        patch("invenio_stats_dashboard.verification.usage_series._WINDOW_EVENTS", 9),
    ):
        site.alpha, site.beta = site.community("alpha"), site.community("beta")
        files = {"a.pdf": 10, "b.csv": 90}
        paper = site.deposit([site.alpha], files=files, subjects=["ice", "snow"])
        left = site.deposit([site.beta], subjects=["rain"], publication_date="1987-05")
        secret = site.deposit(owner="second-depositor", subjects=["fog"])
        site.paper, site.left, site.secret = paper, left, secret
        second = site.new_version(paper, subjects=["hail"], at="2025-03-02 08:00")
        view, download = site.plain_view, site.plain_download
        events = [
            view(paper, "2025-03-02 10:00:00", "one", country="DE"),
            view(paper, "2025-03-02 10:00:30", "one", country="DE"),
            view(second, "2025-03-02 10:05:00", "one", country="DE"),
            view(paper, "2025-03-02 11:00:00", is_robot=True),
            view(paper, "2025-03-02 11:10:00", recid=None),
            download(paper, "2025-03-02 12:00:00", "a.pdf", "two", country="JP"),
            download(paper, "2025-03-02 12:01:00", "b.csv", "two", country="JP"),
            view(left, "2025-03-02 13:00:00", country="BR"),
            view(secret, "2025-03-02 14:00:00", country="US"),
            view(left, "2025-03-04 09:00:00", country="BR"),
            view(paper, "2025-03-04 10:00:00"),
        ]
        site.remove(left, site.beta, at="2025-03-03")
        site.delete(second)
        site.store(events, at="2025-03-04 11:00")
        site.run()
        site.restrict(secret)
        site.run(at="2025-03-05")
        yield site


def verify(site, *options):
    result = site.cli("community-stats", "verify", *options)
    return result.exit_code, result.stdout


def find(site, index, **terms):
    query = {"bool": {"filter": [{"term": {k: v}} for k, v in terms.items()]}}
    (hit,) = scan(site.search, {"query": query}, index=site.prefix + index)
    return hit


def change(site, hit, **fields):
    site.search.update(hit["_index"], hit["_id"], {"doc": fields}, refresh=True)


def delete(site, hit):
    site.search.delete(hit["_index"], hit["_id"], refresh=True)


def copy(site, hit, id_, **fields):
    site.search.index(hit["_index"], hit["_source"] | fields, id_, refresh=True)


def count_again(site):
    """Let a fault in a log reach the series."""
    site.aggregate(ignore_bookmark=True)


def figures(site):
    aliases = ",".join(f"{site.prefix}stats-community-{name}" for name in SERIES)
    stamps = {"_source": {"excludes": ["timestamp", "updated_timestamp", "digest"]}}
    hits = scan(site.search, stamps, index=aliases)
    return {(hit["_index"], hit["_id"]): hit["_source"] for hit in hits}


def names_and_mends(site, before, *lines):
    status, output = verify(site, "--repair")
    assert [line for line in lines if line not in output] == [], output
    assert (status, "Repaired" in output) == (0, True), output
    assert figures(site) == before


def test_sound_statistics_pass_and_are_left_alone(site):
    def versions():
        # A run leaves the firsts to be refreshed by whatever searches them next.
        site.search.indices.refresh(f"{site.prefix}*stats*")
        found = scan(site.search, {"version": True}, index=f"{site.prefix}*stats*")
        return {(hit["_index"], hit["_id"]): hit["_version"] for hit in found}

    before = versions()
    status, output = verify(site, "--repair")
    assert (status, output.splitlines()[1:]) == (0, ["No differences."]), output
    assert "4 records, 11 events" in output
    assert versions() == before


def test_faults_in_the_series(site):
    before = figures(site)
    delta = find(site, DELTAS, community_id="global", period_start="2025-03-02")
    countries = delta["_source"]["subcounts"]["countries"]
    countries["rows"][countries["ids"].index("DE")][0] = 7
    change(
        site,
        delta,
        totals={"download": {"total_volume": 5}},
        subcounts={"countries": countries},
        distinct=["", *delta["_source"]["distinct"][1:]],
    )
    dates = dict.fromkeys(("period_start", "period_end"), "2025-03-03")
    copy(site, delta, "global-2025-03-03", **dates)
    own = {"community_id": site.alpha, "snapshot_date": "2025-03-04"}
    delete(site, find(site, "stats-community-usage-snapshot", **own))
    own = {"community_id": site.beta, "snapshot_date": "1987-01-01"}
    snapshot = find(site, "stats-community-records-snapshot-published", **own)
    change(site, snapshot, total_uploaders=3)
    own = {"community_id": site.beta, "period_start": "2025-03-03"}
    delete(site, find(site, "stats-community-records-delta-added", **own))

    assert verify(site, "--start-date", "2025-03-05")[0] == 0
    assert verify(site, "--community-id", "alpha", "--end-date", "2025-03-03")[0] == 0
    status, output = verify(site, "--community-id", "beta")
    assert (status, "global" in output, site.alpha in output) == (1, False, False)
    names_and_mends(
        site,
        before,
        "usage_deltas global 2025-03-02 totals.download.total_volume: stored 5, expected 100",
        "global 2025-03-02 countries[DE].view.total_events: stored 7, expected 3",
        "global 2025-03-02 totals.view.unique_records, as kept for longer periods",
        "usage_deltas global 2025-03-03 documents: stored 1, expected 0",
        f"{site.alpha} 2025-03-04 totals.view.unique_count: stored nothing, expected 3",
        f"published {site.beta} 1987-01-01 total_uploaders: stored 3, expected 1",
        f"{site.beta} 2025-03-03 records.removed.metadata_only: stored nothing, expected 1",
    )


def test_faults_in_the_usage_log(site):
    before = figures(site)
    repeat = find(site, VIEWS, timestamp="2025-03-02T10:00:30")
    first = find(site, VIEWS, timestamp="2025-03-02T10:00:00")
    after_leaving = find(site, VIEWS, timestamp="2025-03-04T09:00:00")
    secret = find(site, VIEWS, recid=site.secret.id)
    change(site, after_leaving, community_ids=[site.beta])
    change(site, secret, subjects=["fog"])
    count_again(site)
    change(site, repeat, marks=[])
    change(site, first, marks=[])
    names_and_mends(
        site,
        before,
        f'{repeat["_id"]}: marks: stored [], expected ["repeat", "record_repeat", "parent_r',
        f'{first["_id"]}: marks: stored [], expected ["double_click"]',
        f'{after_leaving["_id"]}: community_ids: stored ["{site.beta}"], expected []',
        f"usage_deltas {site.beta} 2025-03-04 totals.view.total_events: stored 1",
        f'{secret["_id"]}: subjects: stored ["fog"], expected []',
    )
    kept = find(site, "stats-community-state", kind="replaced")["_source"]
    assert kept["fields"] == {"community_ids": [site.beta]}


def test_faults_in_the_membership_log(site):
    before, log = figures(site), site.log()
    paper, left = site.paper.id, site.left.id
    delete(site, find(site, LOG, record_id=paper, community_id=site.alpha))
    change(site, find(site, LOG, record_id=paper, community_id="global"), data_volume=1)
    twice = find(site, LOG, record_id=left, community_id="global")
    copy(site, twice, "again")
    moved = find(site, LOG, record_id=site.secret.id)
    change(site, moved, event_date="2025-03-04T00:00:00+00:00")
    names_and_mends(
        site,
        before,
        f"membership_log {site.alpha} 2025-03-01 record {paper}: add event: stored nothing",
        f"membership_log global 2025-03-01 record {paper}: data_volume: stored 1, expected 100",
        f'record {left}: surplus event: stored "again"',
        f"global 2025-03-04 record {site.secret.id}: dates",
    )
    assert site.log() == log
    assert (left, site.beta, "remove", "2025-03-03") in log


def test_deleted_series_fail_until_they_are_repaired(site):
    before = figures(site)
    site.drop_series()
    assert verify(site)[0] == 1
    names_and_mends(site, before, "usage_deltas global - aggregated: stored false")


def test_what_has_happened_since_the_last_run_is_no_fault(site):
    site.edit(site.paper, subjects=["sleet"])
    site.store([site.plain_view(site.paper, "2025-03-04 20:00")])
    status, output = verify(site)
    assert status == 0, output
    assert "2 record(s) have changed" in output
    assert "on 1 day(s), the first of which is 2025-03-04" in output
    site.run()
    assert verify(site)[1].splitlines()[1:] == ["No differences."]


def test_excluded_events_count_nowhere(site):
    site.cli(
        "community-stats", "exclude", "--record-id", site.left.id, "--reason", "test"
    )
    site.run()
    assert site.day("usage-snapshot", "beta")["totals"]["view"]["total_events"] == 0
    assert verify(site)[1].splitlines()[1:] == ["No differences."]


def test_a_record_that_the_database_lacks_leaves_and_keeps_its_past(site):
    event = find(site, LOG, record_id=site.left.id, community_id="global")
    copy(site, event, "purged:global:0:add", record_id="purged", parent_id="gone")
    site.clock.set("2025-03-06")
    count_again(site)
    assert "record purged, which the database lacks" in verify(site)[1]
    assert verify(site, "--repair")[0] == 0
    days = site.read("record-snapshot-added", "global", "2025-03-05", "2025-03-06")
    assert [sum(day["total_records"].values()) for day in days] == [4, 3]


def test_the_recount_borrows_no_arithmetic():
    folder = Path(invenio_stats_dashboard.verification.__file__).parent
    imported = {
        node.module
        for path in folder.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module
    }
    assert not {name for name in imported if "counting" in name}
    assert not imported & {"events.reader", "events.enrichment"}

"""The status as a command, as a page of the administration panel, and the job type."""

import json
from unittest.mock import patch

import pytest
from invenio_access.permissions import system_identity
from invenio_jobs.proxies import current_jobs_service, current_runs_service
from lxml import html
from opensearchpy import ConnectionError as SearchIsAway

from invenio_stats_dashboard.aggregations.usage_aggregators import UsageAggregator
from invenio_stats_dashboard.runs import titles
from invenio_stats_dashboard.runtime.locks import aggregation_lock
from tests.datacite.standin import Hub
from tests.support.clock import STEP
from tests.ui.pages import links

pytestmark = pytest.mark.keep_indices

PAGE = "/administration/statistics"


@pytest.fixture(autouse=True)
def no_request_to_datacite(site):
    with Hub() as hub, site.settings(COMMUNITY_STATS_DATACITE_URL=hub.url):
        yield
        assert not hub.requests


def status(site, at=None):
    result = site.cli("community-stats", "status", "--json", at=at)
    report = json.loads(result.stdout)
    assert result.exit_code == (0 if report["ok"] else 1)
    return report


def states(report):
    return {series["state"] for series in report["series"].values()}


def page(site):
    response = site.client("administrator").get(PAGE)
    assert response.status_code == 200
    return html.fromstring(response.text).xpath("//main")[0].text_content()


def failing_usage():
    def run_together(cls, aggregators, job):
        raise RuntimeError("<b>out of order</b>")

    return patch.object(UsageAggregator, "run_together", classmethod(run_together))


def test_series_are_stale_before_any_run_and_three_hours_after_the_last(site):
    assert (status(site)["ok"], states(status(site))) == (False, {"stale"})
    site.run(at="2025-03-01 10:00")
    report = status(site, at="2025-03-01 13:00")
    assert (report["ok"], states(report)) == (True, {"current"})
    assert "Nothing is out of date" in page(site)
    assert len(status(site, at="2025-03-01 13:01")["stale"]) == 8
    result = site.cli("community-stats", "status")
    assert (result.exit_code, "Out of date: 8 series" in result.stdout) == (1, True)
    assert "worker and beat" in page(site)
    with site.settings(COMMUNITY_STATS_STALE_AFTER_HOURS=25):
        assert status(site)["ok"]


def test_a_failure_is_named_until_a_run_succeeds(site):
    with failing_usage():
        site.run(check=False)
    report = status(site)
    assert report["series"]["usage_deltas"]["state"] == "failed"
    assert report["series"]["record_deltas_added"]["state"] == "current"
    assert not report["ok"]
    assert "<b>out of order</b>" in site.cli("community-stats", "status").stdout
    assert "<b>out of order</b>" in page(site)
    site.run()
    assert status(site)["ok"]


def test_series_and_steps_have_plain_titles_in_the_sites_language(site):
    with failing_usage():
        steps = site.run(check=False)["steps"]
    assert [name for name in steps if titles.error_heading(name) == name] == []
    assert len({titles.error_heading(name) for name in steps}) == len(steps)
    assert titles.error_heading("a-sites-own-agg") == "a-sites-own-agg"
    assert titles.error_heading("datacite:2025-02").endswith("DataCite, 2025-02")
    raw_names = [*steps, *status(site)["series"]]
    for text in (site.cli("community-stats", "status").stdout, page(site)):
        assert "Records added and removed, by the day they joined" in text
        assert "Views and downloads per day: RuntimeError" in text
        assert [name for name in raw_names if name in text] == []
    with site.settings(BABEL_DEFAULT_LOCALE="de"):
        assert (
            "Aufrufe und Downloads pro Tag"
            in site.cli("community-stats", "status").stdout
        )


def test_catching_up_is_no_fault_and_the_lock_is_shown(site):
    site.deposit()
    with site.settings(COMMUNITY_STATS_CATCHUP_INTERVAL=4):
        site.run(at="2025-03-10")
    report = status(site)
    assert report["ok"]
    assert report["setup"]["records"] == {"step": "catch-up", "done": 4, "total": 10}
    assert "the history: 4 of 10 days" in site.cli("community-stats", "status").stdout
    assert "4 of 10 days" in page(site)
    assert report["lock"] is None
    with aggregation_lock():
        assert status(site)["lock"] in page(site)


def test_a_search_engine_that_is_away_is_reported(site):
    away = SearchIsAway("N/A", "refused", OSError("refused"))
    with patch("invenio_stats_dashboard.opensearch.state.get_many", side_effect=away):
        assert "refused" in status(site)["errors"]["opensearch"]
        assert "refused" in page(site)


def test_a_suspicious_day_comes_with_the_command_that_excludes_it(site):
    record = site.deposit()
    times = [f"2025-03-01 10:{minute:02}" for minute in range(30)]
    events = [site.plain_view(record, at, "eager") for at in times]
    site.store([*events, site.plain_view(record, times[0])], at="2025-03-01 11:00")
    rules = {"visitor": {"hits": 20, "share": 0.5}, "record": None}
    with site.settings(COMMUNITY_STATS_SUSPICIOUS=rules):
        site.run()
    command = f"exclude --visitor-id {events[0]['visitor_id']} --start-date 2025-03-01"
    printed = site.cli("community-stats", "status").stdout
    assert (command in printed, "30 of 31" in printed) == (True, True)
    assert "30 of 31" in page(site)


def test_a_missing_address_file_and_a_recount_are_notes_and_no_faults(site):
    site.store([site.plain_view(site.deposit(), "2025-03-01 12:00")], at="2025-03-02")
    site.run()
    assert "counted again" not in page(site)
    with site.settings(
        COMMUNITY_STATS_COUNTRY_DATABASE="/no/such/<b>.mmdb",
        COMMUNITY_STATS_EXCESS={"enabled": True, "hour": 5, "day": 9},
    ):
        result = site.cli("community-stats", "status")
        assert result.exit_code == 0
        for text in (result.stdout, page(site)):
            assert "/no/such/<b>.mmdb, which" in text
            assert "are being counted again" in text
    report = {"recounting": {"through": "2025-03-01"}, "address_files": []}
    assert next(titles.notes(report)).endswith("has reached 2025-03-01.")


def test_only_administrators_get_the_page(site):
    assert PAGE in links(site.client("administrator").get("/administration/"))
    assert site.client("curator").get(PAGE).status_code == 403
    assert site.client().get(PAGE).status_code in (302, 403)


@pytest.fixture
def run_job(site):
    data = {"title": "Statistics", "task": "aggregate_community_stats"}
    job = current_jobs_service.create(
        system_identity, data | {"default_queue": "celery"}
    )

    job_id = job.id

    def run_job():
        site.clock.set(site.clock.now + STEP)
        with site.app.app_context():
            administrator = site.identity("administrator")
            current_runs_service.create(administrator, job_id, {"queue": "celery"})
        with site.app.app_context():
            return current_jobs_service.read(system_identity, job_id).data["last_run"]

    return run_job


def test_the_job_aggregates_and_its_run_shows_a_failure(site, run_job):
    site.deposit()
    assert run_job()["status"] == "SUCCESS"
    assert site.day("record-snapshot-added")["total_records"]["metadata_only"] == 1
    with failing_usage():
        run = run_job()
    assert (run["status"], "out of order" in run["message"]) == ("FAILED", True)

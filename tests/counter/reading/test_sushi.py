"""The two SUSHI APIs: their lists, parameters, pages, errors and keys."""

from unittest.mock import patch

import pytest
from opensearchpy import ConnectionError, Transport
from werkzeug.exceptions import TooManyRequests

from invenio_stats_dashboard.counter.platform import Platform
from invenio_stats_dashboard.errors import ConfigurationError
from invenio_stats_dashboard.runtime.locks import Lease
from invenio_stats_dashboard.services.harvesters import api_keys

from ..reports import (
    WORLD,
    check_r51,
    check_rd1,
    codes,
    download,
    exceptions,
    figures,
    harvest,
    sushi,
)

APRIL = {"customer_id": WORLD, "begin_date": "2025-04", "end_date": "2025-04"}


def outcome(site, path="/r51/reports/pr", user=None, **params):
    """The HTTP status, and a refusal's code. None leaves a parameter out."""
    response = sushi(site, path, user, **APRIL | params)
    body = response.json if response.status_code != 200 else {}
    return response.status_code, body.get("Code") or body.get("code")


def test_status_and_lists_with_report_ids_in_capitals(site, world):
    status = sushi(site, "/r51/status").json
    assert status[0]["Service_Active"] is True
    assert "Alerts" not in status[0]
    reports = sushi(site, "/r51/reports", customer_id=WORLD).json
    assert [r["Report_ID"] for r in reports] == ["PR", "PR_P1", "IR", "IR_A1", "IR_M1"]
    assert reports[1]["Path"] == "/r51/reports/pr_p1"
    assert reports[0]["First_Month_Available"] == "2025-03"
    assert reports[0]["Last_Month_Available"] == "2025-05"
    members = sushi(site, "/r51/members", customer_id="alpha").json
    assert [member["Customer_ID"] for member in members] == [world.alpha]
    rd1_status, rd1_reports = sushi(site, "/status").json, sushi(site, "/reports").json
    assert rd1_status[0]["serviceactive"] is True
    assert [report["path"] for report in rd1_reports] == ["/reports/dsr"]

    check_r51(status, "200_Status")
    check_r51(reports, "200_Reports")
    check_r51(members, "200_Members")
    check_rd1(rd1_status, "sushi_service_status")
    check_rd1(rd1_reports, "sushi_report_list")


@pytest.mark.parametrize(
    ("params", "status", "code"),
    [
        ({"customer_id": None}, 400, 1030),
        ({"end_date": ""}, 400, 1030),
        ({"begin_date": "2025-13"}, 400, 3020),
        ({"begin_date": "2025-02-30"}, 400, 3020),
        ({"begin_date": "2025-05"}, 400, 3020),
        ({"begin_date": "0001-01"}, 400, 3020),
        ({"begin_date": "2025-07", "end_date": "2025-07"}, 400, 3020),
        ({"customer_id": "nowhere"}, 403, 2010),
        ({"customer_id": "hidden"}, 403, 2010),
        ({"customer_id": "a\0b"}, 403, 2010),
    ],
)
def test_refusals_are_the_standards(site, params, status, code):
    response = sushi(site, "/r51/reports/pr", **APRIL | params)
    assert (response.status_code, response.json["Code"]) == (status, code)
    check_r51(response.json, f"{status}_Exception")


def test_rd1_has_its_own_refusals_and_needs_no_customer(site):
    assert outcome(site, "/reports/DSR", customer_id=None) == (200, None)
    assert outcome(site, "/reports/dsr", begin_date=None) == (400, 3070)
    assert outcome(site, "/reports/dsr", customer_id="hidden") == (403, 2000)
    assert outcome(site, "/reports/pr") == (404, 3000)
    assert outcome(site, "/r51/reports/dsr") == (404, 3000)


@pytest.mark.parametrize(
    ("report", "params", "code"),
    [
        ("pr", {"colour": "red"}, 3050),
        ("pr", {"yop": "2024"}, 3050),
        ("pr", {"data_type": "Dataset|Poem"}, 3060),
        ("pr", {"platform": "Another"}, 3060),
        ("ir", {"yop": "2025-2020"}, 3060),
        ("ir", {"item_id": "a\0b"}, 3060),
        ("ir", {"attributes_to_show": "Colour"}, 3062),
        ("ir", {"granularity": "Day"}, 3062),
        ("ir", {"include_component_details": "True"}, 3063),
        ("dsr", {"limit": "0"}, 3062),
        ("dsr", {"version": "1|"}, 3060),
        ("ir", {"version": "1"}, 3050),
        ("pr", {"exclude_monthly_details": "yes"}, 3062),
    ],
)
def test_a_bad_parameter_is_left_out_with_a_warning(site, report, params, code):
    body = harvest(site, report, "2025-04", **params)
    assert codes(body) == [code]
    assert figures(body) == figures(harvest(site, report, "2025-04"))


def test_days_are_widened_to_months_with_a_note(site):
    assert codes(harvest(site, "pr", "2025-04-01", "2025-04-30")) == []
    body = harvest(site, "pr", "2025-04-10", "2025-04-11")
    assert codes(body) == [0]
    assert figures(body) == {("Dataset", "2025-04"): [2, 2, 0, 0]}
    assert codes(harvest(site, "pr", "2025-04", "9999-12-31")) == [3031]


def test_a_metric_that_is_not_recorded_is_no_silent_zero(site):
    assert "Searches_Platform" in dict(exceptions(harvest(site, "pr_p1")))[0]


def test_pages_lead_to_one_another_and_hold_each_dataset_once(site):
    address = "/stats/sushi/reports/dsr?begin-date=2025-03&end-date=2025-03&limit=9"
    pages = []
    with site.settings(COMMUNITY_STATS_SUSHI_MAX_LIMIT=3):
        while address:
            response = site.api("GET", address)
            assert 3080 in codes(response.json)
            pages.append(response.json["report-datasets"])
            link = response.headers.get("Link", "")
            address = link.removeprefix("<http://localhost/api").partition(">")[0]
    assert [len(page) for page in pages] == [3, 1]
    assert pages[0] + pages[1] == harvest(site, "dsr")["report-datasets"]
    attributes = response.json["report-header"]["report-attributes"]
    assert {"name": "total", "value": "4"} in attributes


def test_a_hidden_community_is_a_customer_for_its_members_only(site, world):
    for path in ("/r51/reports/ir", "/r51/reports", "/r51/members"):
        assert outcome(site, path, "outsider", customer_id=world.hidden) == (403, 2010)
        assert outcome(site, path, "curator", customer_id=world.hidden) == (200, None)


def test_keys_read_what_their_users_may(site):
    keys = {
        "public": None,
        "inside": "Curator@example.org",
        "stale": "left@example.org",
    }
    with site.settings(COMMUNITY_STATS_SUSHI_API_KEYS=keys):
        assert outcome(site) == (200, None)
        assert outcome(site, api_key="inside", customer_id="hidden") == (200, None)
        assert outcome(site, api_key="public", customer_id="hidden") == (403, 2010)
        for key in ("stale", "wrong", "schlüssel"):
            assert outcome(site, api_key=key) == (401, 2020)
        with site.settings(COMMUNITY_STATS_SUSHI_REQUIRE_API_KEY=True):
            for path in ("/reports", "/reports/dsr", "/r51/reports", "/r51/members"):
                assert outcome(site, path) == (401, 2020)
            assert (
                outcome(site, "/r51/status") == outcome(site, "/status") == (200, None)
            )
            body = harvest(site, "pr", "2025-04", api_key="public", requestor_id="me")
            assert codes(body) == []
            check_r51(sushi(site, "/r51/reports/pr", **APRIL).json, "401_Exception")


def test_the_world_can_be_closed(site):
    with site.settings(COMMUNITY_STATS_SUSHI_WORLD=False):
        assert outcome(site) == outcome(site, customer_id="global") == (403, 2011)
        assert outcome(site, customer_id="alpha") == (200, None)


def test_an_outage_is_an_exception_and_never_an_empty_report(site):
    away = ConnectionError("N/A", "away", None)
    with patch.object(Transport, "perform_request", side_effect=away):
        assert outcome(site) == outcome(site, "/reports/dsr") == (503, 1000)
        assert download(site, "pr").status_code == 503
        status = sushi(site, "/r51/status").json
    assert status[0]["Service_Active"] is False
    check_r51(status, "200_Status")


def test_the_service_is_busy_while_all_its_slots_are_taken(site, monkeypatch):
    monkeypatch.setattr(
        "invenio_stats_dashboard.resources.request_handling._ROUNDS_OF_WAITING", 0
    )
    with site.app.app_context():
        leases = [Lease(f"community_stats_report:{n}") for n in range(2)]
        try:
            leases[0].acquire()
            assert outcome(site) == (200, None)
            leases[1].acquire()
            assert outcome(site) == (503, 1010)
            assert download(site, "pr").status_code == 503
        finally:
            for lease in leases:
                lease.release()


def test_the_hosts_rate_limit_is_told_in_the_standards_words(site):
    def limit():
        raise TooManyRequests("60 per 1 minute")

    with patch.dict(site.api_app.before_request_funcs, {None: [limit]}):
        response = sushi(site, "/r51/reports/pr", **APRIL)
    assert (response.status_code, response.json["Code"]) == (429, 1020)
    check_r51(response.json, "429_Exception")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("COMMUNITY_STATS_COUNTER_PLATFORM_ID", "has space"),
        ("COMMUNITY_STATS_COUNTER_DATA_TYPES", {"dataset": "Data"}),
        ("COMMUNITY_STATS_COUNTER_PUBLISHER_IDS", {"A": {"ror": "https://ror.org/0"}}),
        ("COMMUNITY_STATS_SUSHI_API_KEYS", "just-one"),
    ],
)
def test_a_bad_setting_is_named(site, name, value):
    with (
        site.settings(**{name: value}),
        site.app.app_context(),
        pytest.raises(ConfigurationError, match=name),
    ):
        Platform()
        api_keys()

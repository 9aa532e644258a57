"""One finished month, sent under all kinds of trouble."""

import json
import logging
from datetime import date
from unittest.mock import patch

import pytest
from invenio_records_resources.services.errors import PermissionDeniedError
from lxml import html

from invenio_stats_dashboard.datacite import hub as client
from invenio_stats_dashboard.datacite import submissions
from invenio_stats_dashboard.runs.status import status as read_status
from invenio_stats_dashboard.runtime import locks
from invenio_stats_dashboard.services.counter import CounterService
from invenio_stats_dashboard.services.datacite import DataCiteService

from .driving import (
    as_first_released,
    deposit,
    forget,
    limited,
    names,
    pointed_at,
    states,
    status,
    stored,
    submit,
    task,
    views,
)
from .reports import HEADER
from .standin import OTHER_TOKEN, TOKEN, Hub, Report, lost_answer, refusal

MARCH = "2025-03"
#: Five records, viewed by one to five strangers.
WHOLE = [("a", 1), ("b", 2), ("c", 3), ("d", 4), ("e", 5)]
SPLIT = ["PUT gzip", "POST gzip", "POST gzip"]
OTHER = "0a0a0a0a-0000-4000-8000-000000000000"


@pytest.fixture(scope="module")
def world(module_site):
    site = module_site
    used = [(deposit(site, name), n) for name, n in WHOLE] + [(site.deposit(), 1)]
    events = [site.plain_view(r, "2025-03-10") for r, n in used for _ in range(n)]
    site.store(events, at="2025-03-11")
    site.run(at="2025-04-01 00:40")
    return site


@pytest.fixture
def site(world, hub):
    world.clock.set("2025-04-01 04:10")
    forget(world)
    with pointed_at(world, hub):
        yield world


@pytest.fixture
def in_pairs(site):
    with limited(site, part_datasets=2):
        yield


def page(site):
    response = site.client("administrator").get("/administration/statistics")
    return html.fromstring(response.text).xpath("//main")[0].text_content()


def test_a_month_is_sent_once_and_shown(site, hub):
    assert states(site) == {MARCH: "due"}
    assert "2025-03: sent. 5 dataset(s)" in submit(site)
    assert (hub.calls(), views(hub, MARCH)) == (["PUT"], WHOLE)
    assert "2025-03: unchanged" in submit(site, "--month", MARCH, at="2025-04-02")
    with patch.object(CounterService, "dataset_month") as making:
        assert task(site) == {MARCH: "unchanged"}
    assert (hub.calls(), making.called) == ([], False)
    (month,) = status(site)["datacite"]["months"]
    assert (month["state"], month["datasets"], month["times_sent"]) == ("sent", 5, 1)
    assert [month["report_id"]] == list(hub.reports)
    text = site.cli("community-stats", "status").stdout
    assert "2025-03  Sent          5  2025-04-01 04:14 UTC" in text
    for shown in (text, page(site)):
        assert "no DOI of their own: 1" in shown
        assert hub.url in shown


def test_without_a_token_only_a_dry_run_works_and_it_leaves_no_trace(site, hub):
    with site.settings(COMMUNITY_STATS_DATACITE_TOKEN=None):
        assert task(site) == {}
        assert "COMMUNITY_STATS_DATACITE_TOKEN is set" in submit(site, exits=1)
        assert "2025-03: would send. 5 dataset(s)" in submit(site, "--dry-run")
        assert status(site)["datacite"]["enabled"] is False
        assert "no token" in page(site)
    with limited(site, part_datasets=2):
        assert "3 compressed" in submit(site, "--dry-run", "--month", MARCH)
    with site.settings(COMMUNITY_STATS_ENABLED=False):
        assert task(site) == {}
    assert (hub.calls(), stored(site)) == ([], {})


@pytest.mark.parametrize(
    ("args", "text"),
    [
        (["--month", "2025-04", "--force"], "2025-04 is not over yet"),
        (["--month", "2025-13"], "not a month of the form YYYY-MM"),
        (["--month", ""], "not a month of the form YYYY-MM"),
        (["--month", "1999-12"], "EARLIEST_EVENT_DATE"),
        (["--force"], "Name the month"),
    ],
)
def test_bad_options_are_named(site, hub, args, text):
    assert text in submit(site, *args, exits=2)
    assert hub.calls() == []


def test_only_an_administrator_may_submit(site):
    with site.app.app_context(), pytest.raises(PermissionDeniedError):
        DataCiteService().submit(site.identity("curator"), dry_run=True)


def test_neither_force_nor_new_limits_nor_lost_submissions_double_a_month(site, hub):
    submit(site)
    with limited(site, part_datasets=2):
        submit(site, "--month", MARCH, "--force")
        assert (hub.calls(), views(hub, MARCH)) == (["PUT", *SPLIT], WHOLE)
        forget(site)
        submit(site)
        assert (hub.calls(), views(hub, MARCH)) == (SPLIT, WHOLE)
    with site.settings(
        SITE_UI_URL="http://moved.localhost", COMMUNITY_STATS_COUNTER_CREATED_BY="New"
    ):
        assert task(site) == {MARCH: "sent"}
    assert (hub.calls(), views(hub, MARCH)) == (["PUT gzip"], WHOLE)


@pytest.mark.parametrize("part", [1, 2, 3])
def test_a_refused_part_fails_the_status_until_the_retry(site, hub, in_pairs, part):
    hub.fail(refusal(503, "<b>busy</b>"), after=part - 1)
    assert f"Part {part} of 3: The hub answered 503" in submit(site, exits=1)
    assert hub.calls() == SPLIT[:part]
    assert len(hub.datasets(MARCH)) == 2 * (part - 1)
    assert "<b>busy</b>" in status(site, exits=1)["errors"]["datacite:2025-03"]
    assert "<b>busy</b>" in page(site)
    assert task(site) == {MARCH: "sent"}
    assert (hub.calls(), views(hub, MARCH)) == (SPLIT, WHOLE)
    assert states(site) == {MARCH: "sent"}


def test_a_lost_answer_to_a_whole_report_is_retried_at_once(site, hub):
    hub.fail(lost_answer)
    assert "did not arrive" in submit(site, exits=1)
    submit(site)
    assert (hub.calls(), views(hub, MARCH)) == (["PUT", "PUT"], WHOLE)


def test_a_part_that_arrives_late_is_waited_for(site, hub, in_pairs):
    late = []
    hub.fail(late.append, after=1)
    submit(site, exits=1, at="2025-04-01 05:00")
    refused = submit(site, "--month", MARCH, "--force", exits=1, at="2025-04-01 05:14")
    assert "not sent again before 2025-04-01 05:15 UTC" in refused
    assert (hub.calls(), states(site, exits=1)) == (SPLIT[:2], {MARCH: "failed"})
    late[0]()
    submit(site)
    assert (hub.calls(), views(hub, MARCH)) == (SPLIT, WHOLE)


def test_a_submitter_that_dies_between_parts_shows_as_failed(site, hub, in_pairs):
    with patch.object(client, "append", side_effect=SystemExit(137)):
        submit(site, exits=137, at="2025-04-01 05:00")
    assert "cut short" in status(site, exits=1)["errors"]["datacite:2025-03"]
    assert task(site, at="2025-04-01 05:19") == {MARCH: "failed"}
    assert task(site, at="2025-04-01 05:20") == {MARCH: "sent"}
    assert (hub.calls(), views(hub, MARCH)) == (["PUT gzip", *SPLIT], WHOLE)


def test_a_second_submitter_is_turned_away_between_the_parts(site, hub, in_pairs):
    seen = {}

    def meanwhile(work):
        said = submit(site, "--month", MARCH, "--force", exits=1)
        seen["refused"] = "Another submission is running" in said
        with site.app.app_context():
            seen["status"] = read_status()
        seen["task"] = task(site)
        return work()

    hub.fail(meanwhile, after=1)
    assert task(site) == {MARCH: "sent"}
    assert (hub.calls(), views(hub, MARCH)) == (SPLIT, WHOLE)
    assert (seen["refused"], seen["task"], seen["status"]["ok"]) == (True, {}, True)
    assert seen["status"]["datacite"]["months"][0]["state"] == "sending"


def test_a_submitter_that_has_lost_the_lock_sends_no_more(site, hub, in_pairs):
    def lose_the_lock(work):
        with site.app.app_context():
            redis, key = locks._redis_and_key(submissions.LOCK)
            redis.delete(key)
        return work()

    hub.fail(lose_the_lock)
    assert "was lost" in submit(site, exits=1)
    assert (hub.calls(), states(site, exits=1)) == (["PUT gzip"], {MARCH: "failed"})


def test_another_tools_report_is_not_added_to_again_and_again(site, hub, in_pairs):
    hub.fail(lambda work: (201, {"report": {"id": OTHER}}), after=1)
    assert OTHER in submit(site, exits=1)
    assert OTHER in submit(site, exits=1)
    assert hub.calls() == SPLIT[:2]
    submit(site, "--month", MARCH, "--force")
    assert views(hub, MARCH) == WHOLE


def called(site, name):
    return site.settings(THEME_SITENAME=name)


def taken(hub, name):
    """Another repository has sent March under this name."""
    hub.reports[OTHER] = Report(HEADER | {"created-by": name}, account=OTHER_TOKEN)


@pytest.mark.parametrize(
    ("name", "sent_as"),
    [
        ("InvenioRDM", "InvenioRDM at localhost"),
        ("My Site", "My Site at localhost"),
        ("Università", "Università at localhost"),
        ("Università di Pisa", "Università di Pisa"),
    ],
)
def test_a_name_that_the_hub_would_refuse_gets_the_sites_address(
    site, hub, in_pairs, name, sent_as
):
    taken(hub, "InvenioRDM")
    with called(site, name):
        assert f"Created by {sent_as!r}" in submit(site)
    assert names(hub) == sorted([(MARCH, "InvenioRDM"), (MARCH, sent_as)])
    assert views(hub, MARCH) == WHOLE


@pytest.mark.parametrize(
    ("name", "cause", "calls"),
    [
        ("Università", "must end in an ASCII letter", []),
        ("Example ", "must end in an ASCII letter", []),
        ("Example^", "answered 422", ["PUT"]),
        ("Taken", "answered 409", ["PUT"]),
    ],
)
def test_a_refused_name_is_explained_and_can_be_changed(site, hub, name, cause, calls):
    taken(hub, "Taken")
    with site.settings(COMMUNITY_STATS_COUNTER_CREATED_BY=name):
        said = submit(site, exits=1)
    assert cause in said
    assert "COMMUNITY_STATS_COUNTER_CREATED_BY" in said
    assert (hub.calls(), views(hub, MARCH)) == (calls, [])
    with site.settings(COMMUNITY_STATS_COUNTER_CREATED_BY="Ours"):
        submit(site)
    assert names(hub) == [(MARCH, "Ours"), (MARCH, "Taken")]
    assert views(hub, MARCH) == WHOLE


def test_a_month_keeps_its_name_once_the_hub_has_a_part(site, hub, in_pairs):
    hub.fail(refusal(503), after=1)
    with called(site, "Old"):
        submit(site, exits=1)
    with site.settings(COMMUNITY_STATS_COUNTER_CREATED_BY="New"):
        submit(site)
    assert (names(hub), views(hub, MARCH)) == ([(MARCH, "Old")], WHOLE)


@pytest.mark.parametrize("is_cut_short", [False, True])
def test_a_month_that_the_first_release_sent_keeps_its_stock_name(
    site, hub, in_pairs, is_cut_short
):
    if is_cut_short:
        hub.fail(refusal(503), after=1)
    with site.settings(COMMUNITY_STATS_COUNTER_CREATED_BY="InvenioRDM"):
        submit(site, exits=int(is_cut_short))
    as_first_released(site)
    with called(site, "InvenioRDM"):
        assert task(site) == {MARCH: "sent" if is_cut_short else "unchanged"}
    with called(site, "Renamed"):
        submit(site, "--month", MARCH, "--force")
    assert (names(hub), views(hub, MARCH)) == ([(MARCH, "InvenioRDM")], WHOLE)


def test_a_stock_name_that_the_first_release_was_refused_is_given_up(site, hub):
    taken(hub, "InvenioRDM")
    with site.app.app_context():
        entry = submissions.new(date(2025, 3, 1))
        entry.state, entry.is_begun = "failed", True
        entry.message = "The hub answered 409: The resource already exists."
        entry.save()
    with called(site, "InvenioRDM"):
        assert task(site) == {MARCH: "sent"}
    assert (MARCH, "InvenioRDM at localhost") in names(hub)
    assert views(hub, MARCH) == WHOLE


def test_a_report_that_cannot_be_made_fails_before_any_request(site, hub):
    with site.settings(COMMUNITY_STATS_COUNTER_PLATFORM_ID="?"):
        assert task(site) == {MARCH: "failed"}
    assert "PLATFORM_ID" in status(site, exits=1)["errors"]["datacite:2025-03"]
    assert hub.calls() == []
    with site.settings(COMMUNITY_STATS_DATACITE_TOKEN=None):
        assert states(site, exits=1) == {MARCH: "failed"}
        assert states(site, at="2025-04-05") == {MARCH: "failed"}


def test_the_token_shows_nowhere(site, hub, caplog):
    caplog.set_level(logging.DEBUG)
    hub.fail(refusal(401, f"Bad token: Bearer {TOKEN}"))
    seen = [submit(site, exits=1), json.dumps(status(site, exits=1)), page(site)]
    seen += [json.dumps(stored(site)), caplog.text]
    assert all("Bad token: Bearer [token]" in text for text in seen)
    with patch.object(client, "replace", side_effect=ValueError(TOKEN)):
        seen += [submit(site, exits=1), json.dumps(stored(site))]
    with site.settings(COMMUNITY_STATS_DATACITE_TOKEN=f"Bearer {TOKEN}"):
        assert "without 'Bearer'" in status(site, exits=1)["errors"]["datacite"]
        seen += [submit(site, exits=1), page(site), caplog.text]
    assert not [piece for piece in TOKEN.split(".") if piece in "".join(seen)]


def test_each_hub_has_its_own_submissions(site, hub):
    submit(site)
    with Hub() as second, pointed_at(site, second):
        assert task(site) == {MARCH: "sent"}
        assert views(second, MARCH) == WHOLE
    assert task(site) == {MARCH: "unchanged"}


def test_earlier_months_are_taken_on_by_request_only(site, hub):
    with site.settings(COMMUNITY_STATS_DATACITE_FIRST_MONTH="2025-05"):
        assert "No month is due" in submit(site)
    with site.settings(COMMUNITY_STATS_DATACITE_FIRST_MONTH="2025-02"):
        assert task(site) == {MARCH: "sent", "2025-02": "empty"}
    assert hub.calls() == ["PUT"]


def test_a_task_that_has_stopped_shows_after_a_week(site, hub):
    task(site)
    assert states(site, at="2025-05-07") == {"2025-04": "due", MARCH: "sent"}
    assert states(site, at="2025-05-08", exits=1)["2025-04"] == "overdue"
    assert "Overdue" in page(site)
    assert task(site, at="2025-06-01") == {
        "2025-05": "waiting",
        "2025-04": "waiting",
        MARCH: "unchanged",
    }
    assert hub.calls() == ["PUT"]

"""The hits of curl, wget and their like: kept for COUNTER, and for nothing else."""

from datetime import date
from unittest.mock import patch

import pytest
from invenio_access.permissions import system_identity
from invenio_stats.processors import filter_robots, flag_robots
from invenio_stats.proxies import current_stats

from invenio_stats_dashboard.events.queues import AcknowledgingInbox
from invenio_stats_dashboard.events.tool_hits import is_tool
from invenio_stats_dashboard.proxies import (
    current_counter_service,
    current_exclusion_service,
)

from ..support.compare import views
from ..support.visits import BROWSER, DOWNLOADS, VIEWS
from ..test_indexer import PARKED, queued_view
from .reports import CURL, REQUESTS, WGET, codes, exceptions, figures, harvest, table

TOOL_HITS = "stats-community-tool-hits"
APRIL = "2025-04-02"

pytestmark = pytest.mark.keep_indices


def march(site, **params):
    report = harvest(site, "pr", attributes_to_show="Access_Method", **params)
    return {key[1]: own for key, own in figures(report).items()}


def test_general_tools_are_told_from_crawlers(app):
    tools = [
        CURL,
        WGET,
        REQUESTS,
        "Python-urllib/3.11",
        "libcurl/7.68 r-curl/4.3 httr/1",
    ]
    others = ["Googlebot/2.1", "ExampleBot/1.0 python-requests/2.31", BROWSER, "", None]
    with app.app_context():
        assert [agent for agent in tools + others if is_tool(agent)] == tools


def test_they_are_anonymous_and_in_no_other_figure(site):
    record = site.deposit(files={"a.pdf": 9}, subjects=["ice"])
    draft = site.draft(files={"b.pdf": 9})
    with site.settings(COMMUNITY_STATS_TRACK_ACCESSORS=True):
        site.view(record)
        site.view(record, agent=WGET, referrer="https://example.org/?private")
        site.download(record, agent=CURL, via_api=True, country="DE")
        site.download(draft, agent=CURL, draft=True)
        message = queued_view(record, "", user_agent=REQUESTS, user_id="1234567890")
        current_stats.publish("record-view", [message])
        site.run(at=APRIL)

    assert (len(site.documents(VIEWS)), site.documents(DOWNLOADS)) == (1, [])
    assert views(site.day("usage-snapshot")) == 1
    explored = site.api("GET", "/stats/aggregate?period=all").json["results"]
    assert (explored["total_views"], explored["total_downloads"]) == (1, 0)
    assert march(site) == {"Regular": [1, 1, 0, 0], "TDM": [3, 3, 1, 1]}
    kept = site.documents(TOOL_HITS)
    assert len(kept) == 4
    for text in (
        "192.0.2",
        "141.20",
        "curl",
        "stranger",
        "1234567890",
        "private",
        "ice",
    ):
        assert text not in str(kept)


def test_plain_hits_get_the_communities_of_their_time_and_exclusions_apply(site):
    alpha = site.community("alpha")
    record = site.deposit(at="2025-03-02")
    site.add(record, alpha, at="2025-03-05")
    site.remove(record, alpha, at="2025-03-10")
    messages = [
        queued_view(record, day, user_agent=CURL, timestamp=f"2025-03-{day}T12:00:00")
        for day in ("03", "06", "07", "11")
    ]
    current_stats.publish("record-view", messages)
    enricher = "invenio_stats_dashboard.events.tool_hits.Enricher"
    with patch(enricher, side_effect=RuntimeError):
        steps = site.run(at=APRIL, check=False)["steps"]
    assert [name for name, step in steps.items() if step["error"]] == [
        "place-tool-hits"
    ]
    assert codes(harvest(site, "pr")) == [3031]
    site.run()
    assert march(site) == {"TDM": [4, 4, 0, 0]}
    assert march(site, customer="alpha") == {"TDM": [2, 2, 0, 0]}

    (sixth,) = (h for h in site.documents(TOOL_HITS) if "03-06" in h["timestamp"])
    current_exclusion_service.exclude(system_identity, [sixth["visitor_id"]])
    assert march(site, customer="alpha") == {"TDM": [1, 1, 0, 0]}
    current_exclusion_service.exclude(system_identity, record_ids=[record.parent])
    assert march(site) == {}
    current_exclusion_service.undo(system_identity, record_ids=[record.parent])
    assert march(site) == {"TDM": [3, 3, 0, 0]}


def test_they_wait_for_their_index_and_a_second_delivery_doubles_none(site):
    record = site.deposit()
    site.view(record, agent=CURL)
    site.index_events()
    index = f"{site.prefix}{TOOL_HITS}-2025"
    site.view(record, times=2, agent=CURL)
    site.search.indices.put_settings({"index.blocks.write": True}, index)
    try:
        steps = site.run(check=False)["steps"]
        assert "2 events stay queued" in steps["index-queued-events"]["error"]
    finally:
        site.search.indices.put_settings({"index.blocks.write": False}, index)
    with (
        patch.object(AcknowledgingInbox, "settle", side_effect=OSError),
        pytest.raises(OSError),
    ):
        site.index_events()
    assert len(site.documents(TOOL_HITS)) == 3
    site.index_events()
    assert len(site.documents(TOOL_HITS)) == 3
    assert site.documents(PARKED) == []


def test_a_sites_own_preprocessors_keep_their_say(site):
    def not_our_monitor(event):
        return None if event["ip_address"] == "192.0.2.9" else event

    record = site.deposit()
    params = current_stats.events["record-view"].params
    others = [p for p in params["preprocessors"] if p is not filter_robots]
    for visitor, first, address in (
        ("stored as a robot", [flag_robots], "192.0.2.1"),
        ("stored as a machine", [], "192.0.2.1"),
        ("filtered", [filter_robots, not_our_monitor], "192.0.2.9"),
    ):
        message = queued_view(record, visitor, user_agent=CURL, ip_address=address)
        current_stats.publish("record-view", [message])
        with patch.dict(params, preprocessors=first + others):
            site.index_events()
    site.run(at=APRIL)
    assert (len(site.documents(VIEWS)), len(site.documents(TOOL_HITS))) == (2, 1)
    assert march(site) == {"TDM": [2, 2, 0, 0]}

    with site.settings(COMMUNITY_STATS_COUNTER_TOOLS=[]):
        site.view(record, agent=CURL)
        site.index_events()
    assert len(site.documents(TOOL_HITS)) == 1
    assert "not kept on this site" in dict(exceptions(harvest(site, "pr")))[3040]


def test_a_month_is_ready_once_a_run_has_followed_its_end(site):
    def is_complete(month):
        with current_counter_service.dataset_month(system_identity, month) as report:
            return report.is_complete

    record = site.deposit(at="2025-02-10")
    site.clock.set("2025-03-01")
    assert codes(harvest(site, "pr", "2025-02")) == [3031]
    site.view(record, at="2025-03-31 23:00")
    site.run(at="2025-03-31 23:30")
    site.view(record, at="2025-03-31 23:59:59")
    site.clock.set(APRIL)
    assert not is_complete(date(2025, 3, 1))
    assert current_counter_service.complete_months(system_identity) == []
    site.run()
    assert is_complete(date(2025, 3, 31))
    assert current_counter_service.complete_months(system_identity) == [
        date(2025, 3, 1)
    ]
    assert "no log of their use" in str(harvest(site, "pr", "2025-02", "2025-03"))

    site.clock.set("2025-05-02")
    *_, rows = table(site, "pr", "2025-03", "2025-04")
    assert [(row["Mar-2025"], row["Apr-2025"]) for row in rows] == [("2", "0")] * 2

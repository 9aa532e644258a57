"""No queued event is lost: not at installation, to a rejection, or to a kill."""

import os
from unittest.mock import patch

import pytest
from invenio_db import db
from invenio_stats.proxies import current_stats
from opensearchpy import Transport

from .support.compare import views
from .support.visits import BROWSER, VIEWS

PARKED = "stats-community-parked-events"


def queued_view(record, visitor, **fields):
    """A message as InvenioRDM's builders put it on the queue."""
    return {
        "timestamp": "2025-03-01T09:30:00",
        "recid": record.id,
        "parent_recid": record.parent,
        "session_id": str(visitor),
        "user_agent": BROWSER,
        "ip_address": "192.0.2.77",
        "via_api": False,
        **fields,
    }


def problems(site):
    return site.call("status")["problems"]


def test_ten_events_are_stored_after_arriving_mid_month_over_a_strict_index(site):
    with site.without_hooks():
        record = site.deposit(subjects=["ice"])
    site.store([site.plain_view(record, "2025-03-02")], at="2025-03-02 13:00")
    (index,) = site.search.indices.get_mapping(site.prefix + VIEWS).values()
    assert index["mappings"]["dynamic"] == "strict"
    assert "community_ids" not in index["mappings"]["properties"]

    site.view(record, times=4, at="2025-03-15")
    site.index_events()
    site.view(record, times=6)
    site.index_events()

    new = [e for e in site.documents(VIEWS) if e["timestamp"] >= "2025-03-15"]
    assert len(new) == 10
    assert sum(event.get("subjects") == ["ice"] for event in new) >= 6
    assert site.documents(PARKED) == []
    site.run()
    assert views(site.day("usage-delta")) == 10
    assert views(site.day("usage-snapshot")) == 11


def test_a_malformed_event_among_a_hundred_is_reported_and_99_count(site):
    record = site.deposit()
    messages = [queued_view(record, n) for n in range(100)]
    messages[50]["timestamp"] = "the other day"
    current_stats.publish("record-view", messages)
    site.run(at="2025-03-01 10:00")
    assert views(site.day("usage-delta")) == 99
    assert problems(site)["parked"] == 1


def test_a_malformed_stored_event_is_reported_and_the_others_count(site):
    record = site.deposit()
    events = [site.plain_view(record, "2025-03-01 09:30") for _ in range(100)]
    del events[50]["recid"]
    site.store(events, at="2025-03-01 10:00")
    site.run()
    assert views(site.day("usage-delta")) == 99
    assert problems(site)["malformed"] == 1


def test_an_event_that_opensearch_rejects_is_parked_once_without_its_address(site):
    record = site.deposit()
    messages = [queued_view(record, n) for n in range(3)]
    messages[1]["unmapped"] = "kept for inspection"
    current_stats.publish("record-view", [*messages, "not an event", {}])
    site.index_events(at="2025-03-01 10:00")
    site.index_events(at="2025-03-01 13:00")

    assert len(site.documents(VIEWS)) == 2
    parked = site.documents(PARKED)
    assert len(parked) == 3
    assert "kept for inspection" in str(parked)
    assert "192.0.2.77" not in str(parked)


def test_events_dated_1900_and_2999_are_reported_and_make_no_index(site):
    record = site.deposit()
    site.view(record)
    site.run()
    before = set(site.indices()) | {PARKED}
    absurd = ("1900-01-01T00:00:00", "2999-01-01T00:00:00")
    messages = [queued_view(record, "reader", timestamp=time) for time in absurd]
    current_stats.publish("record-view", messages)
    site.run()
    assert set(site.indices()) <= before
    assert problems(site)["parked"] == 2

    # InvenioRDM's own indexer would have stored them.
    site.store([site.plain_view(record, time) for time in absurd])
    before = site.indices()
    site.run()
    assert site.indices() == before
    assert problems(site)["out_of_range"] == 2
    assert [views(day) for day in site.read("usage-snapshot")] == [1]


def test_events_wait_while_their_index_refuses_writes(site):
    record = site.deposit()
    site.view(record)
    site.run()
    index = f"{site.prefix}{VIEWS}-2025-03"
    site.view(record, times=3)
    site.search.indices.put_settings({"index.blocks.write": True}, index)
    site.run(check=False)
    site.search.indices.put_settings({"index.blocks.write": False}, index)
    site.run()
    assert views(site.day("usage-delta")) == 4
    assert site.documents(PARKED) == []


def test_what_a_killed_consumer_held_comes_back(site):
    record = site.deposit()
    site.index_events()
    site.view(record, times=25)
    send = Transport.perform_request

    def die_before_writing(self, method, url, *args, **kwargs):
        if url.endswith("_bulk"):
            os._exit(9)
        return send(self, method, url, *args, **kwargs)

    if (child := os.fork()) == 0:
        try:
            db.engine.dispose(close=False)
            with patch.object(Transport, "perform_request", die_before_writing):
                site.index_events()
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 9
    assert site.documents(VIEWS) == []

    site.servers.expire_leases()
    site.run(at="2025-03-01 11:30")
    assert views(site.day("usage-delta")) == 25


def test_an_error_that_quotes_the_address_is_parked_without_it(site):
    message = queued_view(site.deposit(), "reader", ip_address="192.0.2.77:5678")
    current_stats.publish("record-view", [message])
    site.index_events(at="2025-03-01 10:00")
    (parked,) = site.documents(PARKED)
    assert "<ip_address>" in parked["reason"]
    assert "192.0.2.77" not in str(parked)


def test_the_live_month_takes_our_fields_before_any_event_has_them(site):
    record = site.deposit()
    site.search.indices.delete_index_template(f"{site.prefix}*stats*")
    site.store([site.plain_view(record, "2025-03-01 09:30")], at="2025-03-01 09:40")
    site.index_events()
    (index,) = site.search.indices.get_mapping(site.prefix + VIEWS).values()
    assert "community_stats_format" not in index["mappings"].get("_meta", {})
    assert "community_ids" in index["mappings"]["properties"]


@pytest.mark.parametrize("earliest", ["2025-03-02", "last spring"])
def test_the_day_from_which_a_site_counts_keeps_no_event_from_being_stored(
    site, earliest
):
    site.view(site.deposit())
    with site.settings(COMMUNITY_STATS_EARLIEST_EVENT_DATE=earliest):
        site.index_events()
    assert len(site.documents(VIEWS)) == 1

"""A month's life: incomplete, sent, revised, and at last without its events."""

import pytest
from invenio_access.permissions import system_identity

from invenio_stats_dashboard.proxies import current_exclusion_service as exclusions
from tests.explore.asking import give_doi
from tests.support.visits import VIEWS

from .driving import deposit, pointed_at, restrict, states, submit, task, views

pytestmark = pytest.mark.keep_indices

MARCH, APRIL = "2025-03", "2025-04"


@pytest.fixture(autouse=True)
def to_the_stand_in(site, hub):
    with pointed_at(site, hub):
        yield


def test_a_month_is_sent_when_it_is_whole_and_again_when_it_changes(site, hub):
    first, second = deposit(site, "a"), site.deposit()
    site.store(
        [site.plain_view(r, "2025-03-02") for r in (first, second)], at="2025-03-03"
    )
    site.run(at="2025-03-31 23:40")
    # The run has counted every day of March, but not its last twenty minutes.
    assert task(site, at="2025-04-01 00:10") == {MARCH: "waiting"}
    assert "waiting" in submit(site, "--month", MARCH, "--force", exits=1)
    assert (hub.calls(), states(site)) == ([], {MARCH: "waiting"})
    site.store([site.plain_view(first, "2025-03-31 23:59")])
    site.run()
    assert task(site) == {MARCH: "sent"}
    assert (hub.calls(), views(hub, MARCH)) == (["PUT"], [("a", 2)])

    late = site.plain_view(first, "2025-03-15")
    site.store([late, site.plain_view(first, "2025-04-01 00:05")])
    assert task(site) == {MARCH: "waiting"}
    site.run()
    assert task(site) == {MARCH: "sent"}
    assert (hub.calls(), views(hub, MARCH)) == (["PUT"], [("a", 3)])

    exclusions.exclude(system_identity, visitor_ids=[late["visitor_id"]])
    assert task(site) == {MARCH: "waiting"}
    site.run()
    assert task(site) == {MARCH: "sent"}
    assert (hub.calls(), views(hub, MARCH)) == (["PUT"], [("a", 2)])

    site.store([site.plain_view(first, "2025-03-16", is_robot=True)])
    site.run()
    assert (task(site), hub.calls()) == ({MARCH: "unchanged"}, [])

    give_doi(site, second, "10.1234/b")
    assert task(site, at="2025-04-30")[MARCH] == "unchanged"
    assert task(site, at="2025-05-02")[MARCH] == "sent"
    assert views(hub, MARCH) == [("a", 2), ("b", 1)]

    restrict(second)
    site.run()
    assert task(site) == {APRIL: "sent", MARCH: "sent"}
    assert (views(hub, MARCH), views(hub, APRIL)) == ([("a", 2)], [("a", 1)])

    exclusions.exclude(system_identity, record_ids=[first.id])
    site.run()
    assert task(site) == {APRIL: "sent", MARCH: "sent"}
    assert (hub.shown(MARCH), hub.shown(APRIL)) == ({}, {})


def test_made_up_and_deleted_events_do_not_reach_datacite_unasked(site, hub):
    record = deposit(site, "a")
    site.run()
    site.store([site.plain_view(record, "2025-03-02", synthetic=True)], at="2025-03-03")
    site.run(at="2025-04-01")
    assert "1 synthetic events" in submit(site, exits=1)
    assert hub.calls() == []
    submit(site, "--month", MARCH, "--force")
    site.search.indices.delete(f"{site.prefix}{VIEWS}-{MARCH}")
    # The status fails, since the month's usage is missing.
    assert (task(site), states(site, exits=1)) == ({MARCH: "kept"}, {MARCH: "kept"})
    assert (hub.calls(), views(hub, MARCH)) == (["PUT"], [("a", 1)])


def test_a_month_that_lost_events_before_it_was_sent_needs_force(site, hub):
    site.view(deposit(site, "a"))
    site.run(at="2025-04-01")
    site.search.indices.delete(f"{site.prefix}{VIEWS}-{MARCH}")
    assert "view events have been deleted" in submit(site, exits=1)
    assert hub.calls() == []
    assert "2025-03: empty" in submit(site, "--month", MARCH, "--force")
    assert (task(site), hub.calls()) == ({MARCH: "empty"}, [])
    assert task(site, at="2025-05-15")[MARCH] == "empty"

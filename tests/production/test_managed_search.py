"""On a managed OpenSearch, requests are capped in size and the user lacks permissions."""

import re
from unittest.mock import patch

import pytest
from invenio_stats.proxies import current_stats
from redis import ResponseError
from redis.lock import Lock

from invenio_stats_dashboard.events.migration import indices
from invenio_stats_dashboard.opensearch import bulk, client, replicas
from invenio_stats_dashboard.search_indices import templates

from ..manual.pages import examples
from ..migration.old_site import (
    command,
    events,
    invenio_aggregators,
    landing_page,
    old_record,
    old_views,
    read_by_host,
    service,
    uninstall,
)
from ..support.brokers import queued
from ..support.compare import downloads, records, views
from ..support.restoring import remove_our_templates
from ..support.visits import DOWNLOADS, VIEWS
from ..test_indexer import PARKED, queued_view

MIB = 1 << 20
#: 79 kB, as the event of a paper with 3,000 authors has.
AUTHORS = [f"Author number {n:04}, Firstname" for n in range(2700)]


def wide_views(site, record, count):
    """The record's real message, with the creators that such a paper would give it."""
    site.index_events()
    site.view(record)
    (message,) = current_stats.consume("record-view")
    wide = [message | {"creators": AUTHORS, "session_id": str(n)} for n in range(count)]
    current_stats.publish("record-view", wide)


def test_140_views_of_a_paper_with_3000_authors_pass_a_cap_of_10_mib(site, gateway):
    wide_views(site, site.deposit(), 140)
    gateway.most_bytes = 10 * MIB
    site.run()
    assert gateway.refused == []
    assert views(site.day("usage-delta")) == 140


def test_under_a_smaller_cap_requests_are_halved(site, gateway):
    wide_views(site, site.deposit(), 40)
    gateway.most_bytes = MIB
    site.run()
    assert gateway.refused
    assert [event["creators"] for event in site.documents(VIEWS)] == [AUTHORS] * 40


def test_an_event_that_our_fields_make_too_large_is_stored_without_them(site, gateway):
    record = site.deposit()
    wide_views(site, record, 2)
    huge = queued_view(record, "x", referrer="https://example.org/" + "x" * 200_000)
    current_stats.publish("record-view", [huge])
    gateway.most_bytes = 60_000
    site.index_events(at="2025-03-01 10:00")
    assert ["creators" in event for event in site.documents(VIEWS)] == [False] * 2
    gateway.most_bytes = 150_000
    site.run()
    assert views(site.day("usage-delta")) == 2
    assert "too_large" in site.documents(PARKED)[0]["reason"]


def test_a_whole_set_up_passes_a_cap_far_below_its_batches(site, gateway):
    alpha = site.community("alpha", at="2024-01-01")
    subjects = [[f"Subject {n} {m}" for m in range(12)] for n in range(6)]
    works = [old_record(site, [alpha], subjects=own) for own in subjects]
    for work in works:
        old_views(site, work, "2025-02-05", "2025-02-06")
    gateway.most_bytes = 8000
    site.aggregate()
    site.run()
    assert gateway.refused
    assert records(site.day("record-snapshot-added", alpha)) == 6
    assert views(site.day("usage-snapshot", alpha)) == 60
    assert "No differences." in command(site, "verify")


def test_reading_by_id_is_halved_and_one_document_over_the_cap_is_named(site, gateway):
    index, ids = f"{site.prefix}stats-sample", [f"{n:040}" for n in range(100)]
    gateway.most_bytes = 1000
    bulk.write(bulk.action("index", index, id_, {"n": 1}) for id_ in ids)
    assert sorted(client.get_many(index, ids)) == ids
    with pytest.raises(
        bulk.TooLargeError, match=r"stats-sample.*wide.* takes 2,\d+ bytes"
    ):
        bulk.write([bulk.action("index", index, "wide", {"text": "x" * 2000})])


@pytest.mark.parametrize(
    "permission",
    [
        "indices:admin/index_template/get",
        "indices:admin/index_template/put",
        "indices:admin/mappings/get",
        "indices:admin/aliases/get",
        "indices:data/read/mget",
    ],
)
def test_without_a_permission_events_are_stored_and_status_names_it(
    site, gateway, permission
):
    record = site.deposit(files={"a.pdf": 1})
    site.run()
    remove_our_templates(site)
    site.view(record, times=3, at="2025-04-01")
    site.view(record, agent="curl/8.5.0")
    site.download(record, times=2)
    gateway.denied = [permission]

    site.index_events()
    site.run(check=False)
    assert permission in command(site, "status", exit_code=1)

    gateway.open()
    assert (len(site.documents(VIEWS)), len(site.documents(DOWNLOADS))) == (3, 2)
    invenio_aggregators(site)
    assert landing_page(site, record) == (3, 2)
    site.run()
    snapshot = site.day("usage-snapshot")
    assert (views(snapshot), downloads(snapshot)) == (3, 2)
    assert len(site.documents("stats-community-tool-hits")) == 1
    assert site.call("status")["ok"]


def test_readers_need_no_permission_on_templates(site, gateway):
    site.view(site.deposit())
    site.run()
    site.servers.clear_redis()
    gateway.denied = ["*template*"]
    assert views(site.day("usage-delta")) == 1
    assert site.api("GET", "/stats/aggregate").status_code == 200


@pytest.mark.parametrize(
    "permission",
    [
        "indices:admin/settings/update",
        "indices:admin/block/add",
        "indices:admin/resize",
        "indices:admin/aliases",
        "indices:admin/delete",
    ],
)
def test_a_migration_that_may_not_finish_leaves_the_live_month_open(
    site, gateway, permission
):
    record = old_record(site, at="2025-03-01")
    old_views(site, record, "2025-03-05")
    gateway.denied = [permission]
    site.run(check=False)
    assert permission in command(site, "status", exit_code=1)
    site.view(record)
    site.index_events()
    assert read_by_host(site) == ["2025-03"]
    assert len(events(site)) == 6

    gateway.open()
    site.run()
    assert read_by_host(site) == ["2025-03-v2.0.0"]
    assert views(site.day("usage-snapshot")) == 6


def test_the_manuals_role_is_enough_for_everything(site, gateway):
    alpha = site.community("alpha", at="2025-02-01")
    record = old_record(site, [alpha], at="2025-02-01")
    old_views(site, record, "2025-02-05", "2025-03-05")
    (role,) = examples("opensearch", "yaml")
    gateway.allowed = re.findall(r"- \"?((?:indices|cluster):[^\s\"]+)", role)

    with patch.object(indices, "SEARCH_PATIENCE_SECONDS", 0.2):
        site.view(record)
        site.run()
        site.call("configure_community", "alpha", "members")
        service(site, "restore_events", months=["2025-02"])
        command(site, "usage-events", "migrate", "--delete-old-indices")
    site.drop_series()
    for line in ("setup --dry-run", "setup", "status", "verify", "usage-events status"):
        command(site, *line.split())
    assert views(site.day("usage-snapshot")) == 11
    for path in (
        "breakdown?by=subjects",
        "counter/ir?begin_date=2025-02&end_date=2025-02",
    ):
        assert site.api("GET", f"/stats/{path}").status_code == 200


@pytest.mark.parametrize("index", ["state", "parked-events", "tool-hits-2025"])
def test_an_index_of_ours_that_refuses_writes_holds_no_event_of_the_hosts_back(
    site, index
):
    record = site.deposit(files={"a.pdf": 1})

    def visit():
        site.view(record, agent="curl/8.5.0")
        current_stats.publish("record-view", [{"timestamp": str(site.clock.now)[:4]}])
        site.view(record)
        site.download(record)

    visit()
    site.run()
    visit()
    name = f"{site.prefix}stats-community-{index}"
    site.search.indices.put_settings({"index.blocks.write": True}, name)
    site.index_events(at="2025-03-02")
    assert (len(site.documents(VIEWS)), len(site.documents(DOWNLOADS))) == (2, 2)
    assert queued(site.servers.broker_url) == (index != "state")


def test_events_are_stored_when_redis_refuses_the_lock(site):
    site.view(site.deposit(), times=2)
    with patch.object(Lock, "do_acquire", side_effect=ResponseError("OOM")):
        site.index_events()
    assert len(site.documents(VIEWS)) == 2


def test_an_enriched_event_is_stored_in_an_index_that_lacks_our_fields(site, gateway):
    record = site.deposit(subjects=["ice"])
    site.run()
    site.view(record, at="2025-04-01")
    uninstall(site)
    gateway.denied = ["indices:admin/mapping/put"]
    site.store([site.plain_view(record, "2025-04-01")])
    site.index_events()
    assert len(site.documents(VIEWS)) == 2


def test_event_indices_get_the_shards_that_the_sites_template_asks_for(site):
    name = f"{site.prefix}own-shards"
    body = {"index_patterns": [f"{site.prefix}events-stats-*"], "order": 1}
    record = old_record(site)
    old_views(site, record, "2025-02-05")
    site.search.indices.put_template(name, body | {"settings": {"number_of_shards": 3}})
    try:
        replicas.forget_site_templates()
        site.view(record, times=4)
        site.aggregate()
    finally:
        site.search.indices.delete_template(name)
    found = site.search.indices.get_settings(f"{site.prefix}*stats*")
    three = [
        i
        for i, own in found.items()
        if own["settings"]["index"]["number_of_shards"] == "3"
    ]
    assert sorted(three) == [
        f"{site.prefix}{VIEWS}-{n}" for n in ("2025-02-v2.0.0", "2025-03")
    ]
    assert views(site.day("usage-snapshot")) == 9
    assert "No differences." in command(site, "verify")


def test_so_does_the_template_in_the_sites_own_package(site):
    theirs = templates.invenio_event_template("view")
    theirs["settings"]["index"]["number_of_shards"] = 3
    with patch.object(templates, "invenio_event_template", return_value=theirs):
        ours = templates.event_template("view")
    assert ours["template"]["settings"]["index"]["number_of_shards"] == 3

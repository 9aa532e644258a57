"""What a stored view or download holds: the builders' fields and the runs' marks."""

from unittest.mock import patch

import pytest
from invenio_access.permissions import system_identity
from invenio_db import db
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_rdm_records.records.api import RDMRecord
from sqlalchemy import text

from invenio_stats_dashboard.events import builders

from .support.compare import downloads, items, views
from .support.visits import DOWNLOADS, VIEWS

pytestmark = pytest.mark.keep_indices

ORCID = "0000-0002-1825-0097"
DESCRIPTION = {
    "files": {"a.pdf": 10, "b.csv": 20},
    "resource_type": "image",
    "languages": ["deu", "eng"],
    "subjects": ["subject-1", "ice"],
    "rights": ["cc0-1.0", "Own terms"],
    "funders": ["funder-1", "Small Trust"],
    "affiliations": ["org-1", "org-1"],
    "contributor_affiliations": ["Museum", "org-1"],
    "formats": ["tape"],
    "publisher": "Press A",
    "journal": "Journal A",
    "orcid": ORCID,
}
FIELDS = {
    "resource_type": "image",
    "access_status": "open",
    "languages": ["deu", "eng"],
    "subjects": ["ice", "subject-1"],
    "rights": ["Own terms", "cc0-1.0"],
    "funders": ["Small Trust", "funder-1"],
    "affiliations": ["Museum", "org-1"],
    "formats": ["tape"],
    "publisher": "Press A",
    "journal_title": "Journal A",
    "file_types": ["csv", "pdf"],
    "referrer_host": "one.example",
    "is_draft": False,
    "is_restricted": False,
}
REFERRER = "https://one.example/page?secret=1"


def fields_of(event, names):
    values = {name: event[name] for name in names}
    return {n: sorted(v) if isinstance(v, list) else v for n, v in values.items()}


def marks(site, index):
    events = sorted(site.documents(index), key=lambda event: event["timestamp"])
    return [set(event.get("marks") or ()) for event in events]


def test_events_carry_the_record_as_it_stood_at_that_moment(site):
    community = site.community("alpha")
    record = site.deposit([community], **DESCRIPTION)
    site.index_events()
    site.view(record, referrer=REFERRER)
    site.download(record, "b.csv", referrer=REFERRER)
    site.edit(record, subjects=["rock"], publisher=None)
    site.remove(record, community)
    site.index_events()

    (view,), (download,) = site.documents(VIEWS), site.documents(DOWNLOADS)
    assert fields_of(view, FIELDS) == FIELDS
    assert fields_of(download, FIELDS) == FIELDS | {"file_types": ["csv"]}
    for event in (view, download):
        assert set(event["community_ids"]) - {"global"} == {community}
        assert not {"owner", "creators", "ip_address"} & event.keys()
    by_alias = {"query": {"term": {"periodical": "Journal A"}}}
    assert site.search.count(by_alias, site.prefix + VIEWS)["count"] == 1
    settings = site.search.indices.get_settings(f"{site.prefix}events-stats-*")
    assert {s["settings"]["index"]["number_of_shards"] for s in settings.values()} == {
        "1"
    }

    site.run()
    assert fields_of(site.documents(VIEWS)[0], FIELDS) == FIELDS


def test_a_run_enriches_plain_events_with_the_communities_of_their_time(site):
    community, record = site.community("alpha"), site.deposit(**DESCRIPTION)
    site.add(record, community, at="2025-03-03")
    site.index_events()
    site.store(
        site.plain_view(record, day, referrer=REFERRER)
        for day in ("2025-03-02", "2025-03-03 12:01")
    )
    site.run()
    before, after = sorted(site.documents(VIEWS), key=lambda event: event["timestamp"])
    assert fields_of(before, FIELDS) == fields_of(after, FIELDS) == FIELDS
    assert community not in before["community_ids"]
    assert community in after["community_ids"]


def test_the_hosts_own_pages_and_api_give_the_events_that_count(site):
    record = site.deposit(files={"a.pdf": 10})
    site.run()
    browser = {"User-Agent": "Mozilla/5.0 (X11; Linux x86_64) Firefox/128.0"}
    robot = {"User-Agent": "Googlebot/2.1"}
    for minute, (path, headers) in enumerate(
        [
            (f"/records/{record.id}", browser),
            (f"/records/{record.id}/files/a.pdf", browser),
            (f"/api/records/{record.id}/files/a.pdf/content", browser),
            (f"/api/records/{record.id}", browser),
            (f"/records/{record.id}", robot),
            (f"/records/{record.id}/files/a.pdf", robot),
        ]
    ):
        site.clock.set(f"2025-03-01 10:0{minute}")
        assert site.client().get(path, headers=headers).status_code == 200
    site.run()
    delta = site.day("usage-delta")
    assert (views(delta), downloads(delta)) == (1, 2)
    assert downloads(delta, "total_volume") == 20


def test_a_builder_that_fails_costs_neither_the_event_nor_its_values(site):
    record = site.deposit(subjects=["ice"])
    site.run()
    describe = "invenio_stats_dashboard.records.describer.Describer.__call__"
    with patch(describe, side_effect=RuntimeError("out of order")) as failing:
        site.view(record)
    assert failing.called
    site.run()
    delta = site.day("usage-delta")
    assert (views(delta), list(items(delta, "by_subjects"))) == (1, ["ice"])


def test_repeats_within_a_session_are_marked_by_file_record_and_work(site):
    first = site.deposit(files={"a.pdf": 1, "b.csv": 1})
    second = site.new_version(first, files={"a.pdf": 1})
    for time, record, name, visitor in [
        ("10:00", first, "a.pdf", "reader"),
        ("10:05", first, "a.pdf", "reader"),
        ("10:10", first, "b.csv", "reader"),
        ("10:15", second, "a.pdf", "reader"),
        ("10:20", first, "a.pdf", "somebody else"),
        ("11:00", first, "a.pdf", "reader"),
    ]:
        site.download(record, name, visitor=visitor, at=f"2025-03-01 {time}")
    site.run()
    assert marks(site, DOWNLOADS) == [
        set(),
        {"repeat", "record_repeat", "parent_repeat"},
        {"record_repeat", "parent_repeat"},
        {"parent_repeat"},
        set(),
        set(),
    ]
    assert site.day("usage-delta")["totals"]["download"] == {
        "total_events": 6,
        "unique_count": 5,
        "unique_visitors": 2,
        "unique_records": 2,
        "unique_parents": 1,
        "unique_files": 3,
        "total_volume": 6,
    }


def test_of_a_chain_of_double_clicks_the_last_stays(site):
    record = site.deposit()
    # 30 seconds apart, then 30 again across the hour, then 31.
    for time in ("10:59:15", "10:59:45", "11:00:15", "11:00:46"):
        site.view(record, visitor="reader", at=f"2025-03-01 {time}")
    site.run()
    clicks = ["double_click" in found for found in marks(site, VIEWS)]
    assert clicks == [True, True, False, False]
    delta = site.day("usage-delta")
    assert (views(delta), views(delta, "unique_count")) == (4, 2)


def test_a_late_first_event_takes_over_its_session_and_marks_touch_nothing_else(site):
    record = site.deposit()
    site.view(record, visitor="reader", country="DE", at="2025-03-01 10:30")
    site.run()
    (before,) = site.documents(VIEWS)
    late = site.plain_view(record, "2025-03-01 10:10", "reader", country="DE")
    site.store([late | {"country": "JP"}], at="2025-03-02")
    site.run()

    assert ["repeat" in found for found in marks(site, VIEWS)] == [False, True]
    (after,) = (e for e in site.documents(VIEWS) if e["country"] == "DE")
    assert after | {"marks": None} == before | {"marks": None}
    countries = items(site.day("usage-delta", day="2025-03-01"), "by_countries")
    unique = {id_: item["view"]["unique_count"] for id_, item in countries.items()}
    assert unique == {"JP": 1, "DE": 0}


def test_an_edit_in_progress_lends_no_values_to_a_download(site):
    record = site.deposit(files={"a.pdf": 5}, subjects=["ice"])
    site.run()
    record.fields = record.fields | {"subjects": ["unpublished"]}
    pids = records.edit(system_identity, record.id).data["pids"]
    records.update_draft(system_identity, record.id, record.data | {"pids": pids})
    site.download(record, draft=True)
    site.run()
    (event,) = site.documents(DOWNLOADS)
    assert (event["subjects"], event["is_draft"]) == ([], True)


def test_a_failed_query_of_the_builder_leaves_the_transaction_usable(site):
    record = site.deposit()
    site.run()
    found = RDMRecord.pid.resolve(record.id)
    with patch.object(
        builders, "load_files", lambda _: db.session.scalar(text("SELECT 1/0"))
    ):
        event = builders.enrich_event({"recid": record.id}, site.app, record=found)
    assert event == {"recid": record.id}
    assert db.session.scalar(text("SELECT 1")) == 1


def test_a_record_with_many_authors_is_described_anew_after_an_edit(site):
    stations = [f"Station {number}" for number in range(200)]
    record = site.deposit(files={"a.pdf": 5}, affiliations=stations)
    site.run()
    site.download(record, times=2)
    site.edit(record, affiliations=["org-1"] * 200)
    site.download(record)
    site.index_events()
    found = sorted(event["affiliations"] for event in site.documents(DOWNLOADS))
    assert found == [sorted(stations), sorted(stations), ["org-1"]]

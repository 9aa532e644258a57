"""Hits that are no reading, sent as their clients send them. Figures are worked out by hand."""

from contextlib import ExitStack
from dataclasses import replace
from datetime import timedelta
from io import BytesIO
from unittest.mock import patch
from uuid import uuid4

import pytest
from invenio_access.permissions import system_identity
from invenio_db import db
from invenio_rdm_records.proxies import current_rdm_records
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_rdm_records.records.api import RDMDraft, RDMRecord
from invenio_stats.processors import flag_robots
from invenio_stats.proxies import current_stats

from invenio_stats_dashboard import UsageEventFactory

from ..counter.reports import CURL, figures, harvest
from ..explore.asking import ask, figure, ranking
from ..migration.old_site import command, invenio_aggregators, landing_page
from ..support.clock import moment
from ..support.compare import downloads, views
from ..support.mmdb import write_mmdb
from ..support.visits import BROWSER, DOWNLOADS, VIEWS

pytestmark = pytest.mark.keep_indices

ROBOTS = (
    "GoogleOther",
    "Mozilla/5.0 (compatible; ImagesiftBot)",
    "Claude-User",
    "kube-probe/1.29",
)


def counted(site, **params):
    found = ask(site, "aggregate", metrics="unique_views,unique_downloads", **params)
    return tuple(found["results"].values())


def left_out(site, **params):
    rows = ask(site, "breakdown", by="reason", **params)["results"]
    return {r["id"]: (r["left_out_views"], r["left_out_downloads"]) for r in rows}


def assert_verified(site):
    assert "No differences" in command(site, "verify")


def test_robots_that_invenio_counts_are_left_out_and_nothing_of_them_is_stored(site):
    record = site.deposit(files={"a.pdf": 9})
    site.run()
    for agent in (*ROBOTS, BROWSER):
        site.fetch(f"/records/{record.id}", agent=agent)
    site.fetch(f"/records/{record.id}/files/a.pdf", agent=ROBOTS[2])
    site.run()
    invenio_aggregators(site)

    assert (counted(site), left_out(site)) == ((1, 0), {"robot": (4, 1)})
    assert landing_page(site, record) == (5, 1)
    assert views(site.day("usage-delta")) == 1
    stored = str(site.documents(VIEWS) + site.documents(DOWNLOADS))
    assert not any(text in stored for text in ("Claude", "Firefox", "192.0.2."))
    warnings = ask(site, "breakdown", by="reason", metrics="unique_views")["meta"][
        "warnings"
    ]
    assert warnings == [
        "reason does not apply to these metrics, which are null: unique_views."
    ]
    assert_verified(site)


def test_a_head_request_and_a_prefetch_are_no_reading(site):
    record = site.deposit(files={"a.pdf": 9})
    site.run()
    page = f"/records/{record.id}"
    for path in (page, f"{page}/files/a.pdf", f"/api{page}/files-archive"):
        site.fetch(path, method="HEAD")
    for header in ("Sec-Purpose", "Purpose", "X-Moz"):
        site.fetch(page, headers={header: "prefetch"})
    site.fetch(page, headers={"Sec-Purpose": "prefetch;prerender"})
    site.fetch(f"{page}/files/a.pdf", method="HEAD", agent=CURL)
    site.run(at="2025-04-02")

    assert (counted(site), left_out(site)) == ((0, 0), {"not_read": (5, 2)})
    assert figure(site, "download_volume") == 0
    assert figures(harvest(site, "pr")) == {}


@pytest.mark.parametrize("methods", [("GET", "HEAD"), ("HEAD", "GET")])
def test_a_hit_that_is_left_out_never_hides_one_that_counts(site, methods):
    record = site.deposit()
    site.run()
    for second, method in enumerate(methods, 1):
        at = f"2025-03-01 10:00:0{second}"
        site.fetch(f"/records/{record.id}", visitor="ann", method=method, at=at)
    for minute, method in enumerate(methods):
        at = f"2025-03-01 11:0{minute}"
        site.fetch(f"/records/{record.id}", visitor="ann", method=method, at=at)
    site.run()
    invenio_aggregators(site)

    assert len(site.documents(VIEWS)) == 3
    assert (counted(site), left_out(site)) == ((2, 0), {})
    assert landing_page(site, record) == (2, 0)


def with_a_cover(site):
    draft = site.draft(files={"a.pdf": 9})
    files = current_rdm_records.records_media_files_service.draft_files
    data = draft.data | {"media_files": {"enabled": True}}
    records.update_draft(system_identity, draft.id, data)
    files.init_files(system_identity, draft.id, [{"key": "cover.png"}])
    files.set_file_content(system_identity, draft.id, "cover.png", BytesIO(b"png"), 3)
    files.commit_file(system_identity, draft.id, "cover.png")
    return site.publish(draft)


def test_a_media_file_is_no_download_not_even_in_an_old_event(site):
    record = with_a_cover(site)
    cover = RDMRecord.pid.resolve(record.id).media_files["cover.png"].object_version
    ids = {"bucket_id": str(cover.bucket_id), "file_id": str(cover.file_id)}
    old = site.plain_download(record, "2025-03-01 10:00") | ids
    old |= {"file_key": "cover.png", "unique_id": "_".join(ids.values())}
    site.store(
        [old, site.plain_download(record, "2025-03-01 10:05")], at="2025-03-01 11:00"
    )
    site.run()
    site.fetch(f"/records/{record.id}/media-files/cover.png")
    site.run()

    assert (counted(site), left_out(site)) == ((0, 1), {"not_read": (0, 2)})
    assert ranking(site, "file", "left_out_downloads") == []
    assert_verified(site)


def test_a_file_that_is_read_in_ranges_adds_its_size_once_a_session(site):
    record = site.deposit(files={"a.pdf": 2000})
    site.run()
    path, start = f"/records/{record.id}/files/a.pdf", moment("2025-03-01 10:00")
    for n in range(20):
        part = {"Range": f"bytes={100 * n}-{100 * n + 99}"}
        site.fetch(
            path, visitor="ann", headers=part, at=start + timedelta(seconds=6 * n)
        )
    site.run()
    asked = {"metrics": "total_downloads,download_volume,download_size"}
    found = ask(site, "aggregate", **asked)["results"]
    assert (found["total_downloads"], found["download_volume"]) == (1, 2000)
    assert (found["download_size"]["count"], found["download_size"]["sum"]) == (1, 2000)

    # A whole download is sent again each time, and another hour is another session.
    site.fetch(path, visitor="ann", at="2025-03-01 10:30")
    site.fetch(
        path, visitor="ann", headers={"Range": "bytes=0-"}, at="2025-03-01 11:30"
    )
    site.run()
    assert figure(site, "download_volume") == 6000
    assert downloads(site.day("usage-snapshot"), "total_volume") == 6000
    assert_verified(site)


def test_browsers_in_data_centres_are_left_out_until_the_site_switches_that_off(
    site, tmp_path
):
    amazon = {"203.0.113.0/24": {"autonomous_system_number": 16509}}
    hosting = site.app.config["COMMUNITY_STATS_HOSTING"] | {
        "database": write_mmdb(tmp_path / "asn.mmdb", amazon, "GeoLite2-ASN")
    }
    record = site.deposit()
    page = f"/records/{record.id}"
    with site.settings(
        COMMUNITY_STATS_HOSTING=hosting,
        COMMUNITY_STATS_NETWORKS={"Remote desktops": ["203.0.113.128/25"]},
    ):
        site.fetch(page, address="203.0.113.5")
        site.fetch(page, address="203.0.113.6")
        site.fetch(page, address="203.0.113.5", user="outsider")
        site.fetch(page, address="203.0.113.5", agent="Java/17.0.2")
        site.fetch(page, address="203.0.113.200")
        site.fetch(page)
        site.run()
        site.run(at="2025-03-05")
        assert (counted(site), left_out(site)) == ((4, 0), {"hosting": (2, 0)})
        assert_verified(site)
    with site.settings(COMMUNITY_STATS_HOSTING=hosting | {"enabled": False}):
        site.run()
        assert (counted(site), left_out(site)) == ((6, 0), {})
        assert views(site.day("usage-snapshot")) == 6
        assert_verified(site)


def test_a_browser_that_takes_too_many_records_loses_its_whole_day(site):
    works = [site.deposit(files={"a.pdf": 1}) for _ in range(4)]
    limits, minutes = {"enabled": True, "hour": 2, "day": 3}, iter(range(60))

    def take(count, *hours, **who):
        for record, hour in zip(works[:count], hours * 4, strict=False):
            at = f"2025-03-02 {hour}:{next(minutes):02}"
            site.fetch(f"/records/{record.id}/files/a.pdf", at=at, **who)

    site.run()
    take(3, 10, visitor="fast")
    site.view(works[0], visitor="fast", at="2025-03-02 18:00")
    take(4, 10, 11, visitor="steady")
    take(3, 10, 11, visitor="keen")
    take(4, 10, visitor="member", user="outsider")
    take(4, 10, visitor="script", agent="Java/17.0.2")
    take(4, 10, visitor="campus", country="DE")
    site.view(works[0], visitor="fast", at="2025-03-03 10:00")
    # An old event's visitor lasts an hour, so only the hourly limit can catch it.
    old = [
        site.plain_view(r, f"2025-03-01 12:0{n}", "old") for n, r in enumerate(works)
    ]
    old += [
        site.plain_view(r, f"2025-03-01 1{n + 3}:00", "old")
        for n, r in enumerate(works)
    ]
    # An importer gave all its events one id, which is nobody's.
    anybody = {"visitor_id": "imported", "unique_session_id": "imported"}
    old += [
        site.plain_view(r, f"2025-03-01 2{n}:00", **anybody)
        for n, r in enumerate(works)
    ]
    site.store(old)
    campus = {"Campus": ["141.20.0.0/16"]}
    with site.settings(COMMUNITY_STATS_EXCESS=limits, COMMUNITY_STATS_NETWORKS=campus):
        site.run()
        assert left_out(site) == {"excess": (1 + 4, 3 + 4)}
        assert counted(site) == (1 + 4 + 4, 3 + 4 + 4 + 4)
        assert_verified(site)
    site.run()
    assert (counted(site), left_out(site)) == ((14, 22), {})
    assert views(site.day("usage-snapshot")) == 14


def test_an_event_that_is_stored_in_two_indices_counts_once(site):
    record = site.deposit(at="2024-01-01")
    ten = [site.plain_view(record, f"2024-05-02 10:0{n}") for n in range(10)]
    site.search.indices.delete_index_template(f"{site.prefix}stats-community-*")
    site.store(ten, at="2025-03-01")
    site.store(ten, suffix="2024")
    site.aggregate()

    def everywhere():
        snapshot = site.day("usage-snapshot")
        return (
            views(snapshot),
            figure(site, "total_views"),
            figure(site, "unique_views"),
        )

    assert everywhere() == (10, 10, 10)
    assert left_out(site) == {}
    assert_verified(site)

    kept = {"term": {"marks": "duplicate"}}
    query = {"query": {"bool": {"must_not": kept}}}
    site.search.delete_by_query(site.prefix + VIEWS, query, refresh=True)
    site.run(at="2025-03-02")
    assert everywhere() == (10, 10, 10)


def test_old_downloads_are_a_drafts_only_if_an_edit_added_their_file(site):
    with site.without_hooks():
        first = site.deposit(files={"a.pdf": 9})
        second = site.new_version(first, files={"b.pdf": 9})
        draft = records.edit(system_identity, first.id)._record
        draft.files.unlock()
        draft.commit()
        db.session.commit()
        site.clock.set("2025-03-02")
        site._upload(replace(first, files={"notes.txt": 4}))
    notes = RDMDraft.pid.resolve(first.id).files["notes.txt"].object_version
    added = {"bucket_id": str(notes.bucket_id), "file_id": str(notes.file_id)}
    # A site that has moved its records has other buckets in its old events.
    moved = {"bucket_id": str(uuid4())}
    site.store(
        [
            site.plain_download(first, "2025-03-03"),
            site.plain_download(first, "2025-03-03", **moved),
            site.plain_download(first, "2025-03-03", **added),
        ],
        at="2025-04-03",
    )
    site.store([site.plain_download(second, "2025-04-02")])
    site.run()
    assert (counted(site), left_out(site)) == ((0, 3), {"draft": (0, 1)})
    assert_verified(site)


def test_generated_downloads_of_later_versions_count(site):
    with site.without_hooks():
        site.new_version(site.deposit(files={"a.pdf": 9}), files={"b.pdf": 9})
    site.clock.set("2025-03-05")
    made = UsageEventFactory(seed=1).generate(events_per_record=20, enrich=True)
    site.run()
    assert downloads(site.day("usage-snapshot")) == made["download"] > 5


def test_on_a_site_that_keeps_robots_only_their_views_are_on_the_landing_page(site):
    record = site.deposit(files={"a.pdf": 9})
    site.run()
    with ExitStack() as stack:
        for name in ("record-view", "file-download"):
            params = current_stats.events[name].params
            steps = [flag_robots, *params["preprocessors"][1:]]
            stack.enter_context(patch.dict(params, preprocessors=steps))
        for agent in (BROWSER, "Googlebot/2.1"):
            site.view(record, agent=agent)
            site.download(record, agent=agent)
        site.run()
    invenio_aggregators(site)
    assert len(site.documents(DOWNLOADS)) == 2
    assert (counted(site), left_out(site)) == ((1, 1), {"robot": (1, 0)})
    assert landing_page(site, record) == (2, 1)

"""Usage that reached the indices by another way counts; usage that is gone is reported."""

import pytest

from ..migration.old_site import command, invenio_aggregators
from ..support.compare import downloads, views
from ..support.excluding import exclude_the_first_of_two_views
from ..support.visits import BROWSER, VIEWS

pytestmark = pytest.mark.keep_indices


def explored(site, scope="global"):
    query = f"period=all&metrics=unique_views&community_id={scope}"
    return site.api("GET", f"/stats/aggregate?{query}").json["results"]["unique_views"]


def assert_sound(site):
    assert site.call("status")["errors"] == {}
    assert "No differences." in command(site, "verify")


@pytest.mark.parametrize("stamp", [None, "2025-03-02T10:00:00"])
def test_events_that_a_script_writes_are_counted_by_the_next_run(site, stamp):
    alpha = site.community("alpha")
    record = site.deposit([alpha])
    site.run(at="2025-03-10")
    old = {"updated_timestamp": stamp} if stamp else {}
    site.store(
        [site.plain_view(record, "2025-03-02", **old) for _ in range(4)], stamped=False
    )
    assert "1 day(s), the first 2025-03-02" in command(site, "status", exit_code=1)
    command(site, "verify", exit_code=1)

    site.run()
    for scope in ("global", alpha):
        assert views(site.day("usage-delta", scope, "2025-03-02")) == 4
        assert views(site.day("usage-snapshot", scope)) == explored(site, scope) == 4
    assert_sound(site)


def test_so_are_events_that_have_our_fields_already(site):
    site.view(site.deposit(), at="2025-03-02")
    site.run()
    site.run(at="2025-03-10")
    (event,) = site.documents(VIEWS)
    other = dict.fromkeys(("visitor_id", "unique_session_id"), "another")
    site.store([event | other], stamped=False)
    assert "uncounted" in site.call("status")["errors"]
    site.run()
    assert views(site.day("usage-snapshot")) == 2
    assert_sound(site)


def test_a_run_with_an_end_date_leaves_later_changes_to_the_next(site):
    exclude_the_first_of_two_views(site)
    site.aggregate(end_date="2025-03-01")
    site.run()
    assert views(site.day("usage-snapshot")) == 1
    assert_sound(site)


def test_what_a_worker_with_a_slow_clock_leaves_out_is_counted_next(site):
    record = site.deposit()
    site.view(record, at="2025-03-01 09:50")
    site.run(at="2025-03-01 09:59")
    site.view(record, at="2025-03-01 10:05")
    site.index_events()
    site.run(at="2025-03-01 10:10")
    site.run(at="2025-03-01 10:00")
    site.run(at="2025-03-01 11:00")
    assert views(site.day("usage-delta")) == 2
    assert_sound(site)


@pytest.fixture
def lost_march(site):
    """Three views in March and one in April, which InvenioRDM has counted."""
    record = site.deposit()
    site.index_events()
    site.view(record, times=3, at="2025-03-02")
    site.view(record, at="2025-04-02")
    site.index_events()
    invenio_aggregators(site)
    site.search.indices.refresh(f"{site.prefix}stats-*")
    return lambda: site.search.indices.delete(f"{site.prefix}{VIEWS}-2025-03")


def test_a_month_that_only_invenios_figures_have_is_reported(site, lost_march):
    lost_march()
    site.run()
    says = (
        "InvenioRDM's own figures count 3 view(s) in 2025-03 whose events are missing."
    )
    assert says in command(site, "status", exit_code=1)
    assert says in site.client("administrator").get(
        "/administration/statistics"
    ).text.replace("&#39;", "'")
    for options in ([], ["--repair"]):
        output = command(site, "verify", *options, exit_code=1)
        assert (
            "views in 2025-03, by InvenioRDM's own figures: stored 0, expected 3"
            in output
        )
    command(site, "verify", "--start-date", "2025-04-01")

    for known in (["2025-03"], "2024, 2025"):
        with site.settings(COMMUNITY_STATS_KNOWN_GAPS=known):
            assert says in command(site, "verify")
            report = site.call("status")
            assert (report["ok"], report["missing"][0]["counted"]) == (True, 3)


def test_neither_a_run_nor_a_repair_erases_days_whose_events_are_gone(site, lost_march):
    site.run()
    assert_sound(site)
    lost_march()
    site.run()
    assert "2025-03" in site.call("status")["errors"]["missing"]
    output = command(site, "verify", "--repair", exit_code=1)
    assert "A repair would take them out of the series too" in output
    assert views(site.day("usage-snapshot")) == 4


def test_events_that_only_the_series_still_count_are_reported(site):
    site.view(site.deposit(), times=2)
    site.run()
    site.search.indices.delete(f"{site.prefix}{VIEWS}-2025-03")
    says = "The series count 2 view(s) in 2025-03 whose events are missing."
    assert says in command(site, "status", exit_code=1)


def test_usage_from_before_a_record_counts_where_the_record_is_when_first_seen(site):
    alpha, beta, gamma = map(site.community, ("alpha", "beta", "gamma"))
    record = site.draft(files={"a.pdf": 5}, at="2025-03-02 08:00")
    site.publish(record, at="2025-03-03")
    site.add(record, beta)
    site.remove(record, beta)
    site.add(record, alpha)
    early = ("2019-05-01", "2024-12-31", "2025-03-02 12:00")
    site.store(
        [
            *(
                site.plain_view(record, at)
                for at in (*early, "2025-03-04", "2025-03-05")
            ),
            # The last is between the file's upload and the publication: a draft's.
            *(site.plain_download(record, at) for at in early),
        ],
        at="2025-03-06",
    )
    site.aggregate()
    site.add(record, gamma)
    site.remove(record, alpha)
    site.aggregate(ignore_bookmark=True)

    for scope, counts in (("global", (5, 2)), (alpha, (5, 2))):
        snapshot = site.day("usage-snapshot", scope)
        assert (views(snapshot), downloads(snapshot)) == counts
    assert explored(site, alpha) == 5
    assert explored(site, beta) == explored(site, gamma) == 0
    assert_sound(site)


def test_a_depositors_preview_of_a_draft_is_no_usage(site):
    record = site.draft()
    site.run()
    page = site.client("depositor").get(
        f"/records/{record.id}?preview=1", headers={"User-Agent": BROWSER}
    )
    assert page.status_code == 200
    site.run()
    site.publish(record, at="2025-03-03")
    site.run()
    assert views(site.day("usage-snapshot")) == 0
    assert_sound(site)


def test_what_the_first_release_took_for_a_drafts_usage_is_judged_again(site):
    alpha = site.community("alpha")
    record = site.deposit([alpha], files={"a.pdf": 5}, at="2025-03-05")
    site.store([site.plain_view(record, "2025-03-02")])
    site.store([site.plain_download(record, "2025-03-03")])
    site.run()
    for alias in (VIEWS, "events-stats-file-download"):
        (hit,) = site.search.search(index=site.prefix + alias)["hits"]["hits"]
        as_before = {"doc": {"is_draft": True, "community_ids": []}}
        site.search.update(hit["_index"], hit["_id"], as_before, refresh=True)
    # That release did not note the rules by which it had counted.
    for series in ("usage_deltas", "usage_snapshots"):
        state, id_ = f"{site.prefix}stats-community-state", f"progress:{series}"
        site.search.update(state, id_, {"doc": {"rules": None}})
    site.run(at="2025-03-06")
    for alias in (VIEWS, "events-stats-file-download"):
        (event,) = site.documents(alias)
        assert (event["is_draft"], event["community_ids"]) == (False, [alpha])
    assert_sound(site)

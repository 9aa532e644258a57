"""Who is one visitor, what is a machine, and where someone is."""

import pytest

from ..counter.reports import CURL, figures, harvest
from ..explore.asking import ask, figure, ranking, series
from ..migration.old_site import command, invenio_aggregators, landing_page
from ..support.compare import views
from ..support.mmdb import write_mmdb

pytestmark = pytest.mark.keep_indices


def test_a_double_click_is_seen_across_the_hour(site):
    record = site.deposit(files={"a.pdf": 9})
    for at in ("2025-03-01 10:59:50", "2025-03-01 11:00:05"):
        site.download(record, visitor="ann", at=at)
        site.download(record, visitor="bob", agent=CURL, at=at)
    site.run(at="2025-04-02")
    assert (figure(site, "total_downloads"), figure(site, "unique_downloads")) == (1, 2)
    report = harvest(site, "pr", attributes_to_show="Access_Method")
    by_method = {key[1]: own for key, own in figures(report).items()}
    assert by_method == {"Regular": [1, 1, 1, 1], "TDM": [1, 1, 1, 1]}


def test_someone_who_comes_back_is_one_visitor_until_midnight(site):
    record = site.deposit(at="2025-03-01 08:00")
    for at in ("01 08:10", "01 12:10", "01 17:10", "02 08:10"):
        site.fetch(f"/records/{record.id}", visitor="ann", at=f"2025-03-{at}")
    site.run()
    first = site.day("usage-delta", day="2025-03-01")
    assert (views(first, "unique_visitors"), views(first, "unique_count")) == (1, 3)
    assert views(site.day("usage-snapshot"), "unique_visitors") == 2


def test_scripts_count_as_machines_and_robots_are_in_no_report(site):
    record = site.deposit()
    for agent in ("Java/17.0.2", "Python/3.12 aiohttp/3.9.1", "Ruby", "Claude-User"):
        site.view(record, agent=agent)
    site.view(record)
    site.run(at="2025-04-02")
    assert ranking(site, "access_method", "unique_views") == [
        ("machine", 3),
        ("regular", 1),
    ]
    report = harvest(site, "pr", attributes_to_show="Access_Method")
    by_method = {key[1]: own[0] for key, own in figures(report).items()}
    assert by_method == {"Regular": 1, "TDM": 3}


def test_the_country_comes_from_the_sites_file_and_else_from_invenios(site, tmp_path):
    moved = {"141.20.0.0/16": {"country": {"iso_code": "AT"}}}
    path = write_mmdb(tmp_path / "country.mmdb", moved)
    record = site.deposit()
    site.view(record, country="DE", times=2)
    site.view(record, country="JP")
    with site.settings(COMMUNITY_STATS_COUNTRY_DATABASE=path):
        site.run()
    assert ranking(site, "country", "unique_views") == [("AT", 2), ("JP", 1)]


def test_export_pages_are_counted_apart_from_views(site):
    alpha = site.community("alpha")
    record = site.deposit([alpha], subjects=["ice"])
    site.run()
    page = f"/records/{record.id}/export"
    at = "2025-03-01 10:00"
    site.fetch(f"{page}/json", visitor="ann", country="DE", at=at)
    site.fetch(f"{page}/dublincore", visitor="ann", country="DE", at=at)
    site.fetch(f"{page}/json", agent=CURL)
    site.fetch(f"{page}/json", agent="Claude-User")
    site.fetch(f"{page}/json", agent="Googlebot/2.1")
    site.fetch(f"{page}/json", method="HEAD")
    assert site.client().get(f"{page}/no-such-format").status_code == 404
    site.run()
    invenio_aggregators(site)

    metrics = "metadata_downloads,unique_views,left_out_views"
    found = ask(site, "aggregate", community_id="alpha", pid=record.id, metrics=metrics)
    assert list(found["results"].values()) == [3, 0, 0]
    assert landing_page(site, record) == (0, 0)
    assert ranking(site, "subjects", "metadata_downloads") == [("ice", 3)]
    assert figure(site, "metadata_downloads", access_method="machine") == 1

    command(site, "exclude", "--country", "DE")
    site.restrict(record)
    site.run()
    assert figure(site, "metadata_downloads") == 1
    assert "ice" not in str(site.documents("stats-community-metadata-downloads-*"))
    assert "No differences" in command(site, "verify")


def test_the_hours_after_the_last_run_are_null(site):
    site.view(site.deposit(), at="2025-03-01 09:30")
    site.run(at="2025-03-01 10:40")
    hours = series(site, "unique_views", period="day", interval="hour")
    assert [count for _, count in hours] == [0] * 9 + [1, 0] + [None] * 13


def test_a_year_earlier_means_the_same_calendar_dates(site):
    record = site.deposit(at="2020-01-01")
    days = ["2020-02-28", *["2020-02-29"] * 10, *["2020-03-01"] * 3]
    site.store([site.plain_view(record, day) for day in days], at="2021-03-05")
    site.aggregate()
    asked = {"metrics": "unique_views", "compare": "year_over_year"}

    def previous(kind, date):
        rows = ask(site, kind, date=date, **asked)["results"]
        rows = rows if kind == "timeseries" else [rows]
        return [row["previous"] and row["previous"]["unique_views"] for row in rows]

    assert previous("aggregate", "2021-02-28,2021-02-28") == [1]
    assert previous("aggregate", "2021-02") == [11]
    assert previous("timeseries", "2021-02-28,2021-03-02") == [1, 3, 0]

"""The same parts on a record's page, a user's page, and from another package."""

from playwright.sync_api import expect

from invenio_stats_dashboard.views.widgets import load_entry_points
from tests.pages.example_widget import install_into

from .dashboard import layout


def test_a_records_page_shows_its_use_by_file_and_country(live, visit):
    dashboard = visit(f"/records/{live.records['glaciers'].id}/stats", width=360)
    dashboard.expect_figures(Views="6", Downloads="2", ViewsCumulative="6")
    expect(dashboard.page.locator(".stats-period b")).to_contain_text("Feb 10, 2024")
    assert len(dashboard.data_requests) == 1
    assert dashboard.rows("MostDownloadedFilesMultiDisplay") == [["report.pdf", "2"]]
    assert dashboard.rows("TopCountriesMultiDisplay") == [["Germany", "5"]]
    assert dashboard.violations() == []
    assert dashboard.page.evaluate("document.documentElement.scrollWidth") <= 360

    dashboard.press("This version")
    assert dashboard.page.url.endswith("?show=version")
    asked = dashboard.data_requests[-1].post_data_json["q0"]["params"]
    assert (asked["pid"], asked.get("parent")) == ([live.records["glaciers"].id], None)
    dashboard.press("report.pdf")
    dashboard.expect_figures(Downloads="2")
    expect(dashboard.widget("SingleStatViews")).to_contain_text("does not apply")


def test_my_statistics_count_only_my_records(visit):
    dashboard = visit("/me/stats", "depositor")
    dashboard.expect_figures(RecordCountCumulative="2", Views="5", Downloads="2")
    assert dashboard.rows("TopWorksMultiDisplay") == [
        ["Glacier survey", "4"],
        ["Volcano code", "1"],
    ]


def test_a_reader_whose_login_has_ended_is_told_so(visit):
    dashboard = visit("/me/stats", "depositor")
    dashboard.page.context.clear_cookies()
    dashboard.press("Earlier period")
    assert dashboard.states() == {"forbidden"}


def test_the_documented_widget_package_draws(live, visit, monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(install_into(tmp_path))
    widgets = layout("FileCount", "NoSuchWidget", "SingleStatViews")
    with live.settings(
        STATS_DASHBOARD_WIDGET_BUNDLES=[], STATS_DASHBOARD_LAYOUT=widgets
    ):
        load_entry_points(live.app)
        dashboard = visit("/stats")
    expect(dashboard.widget("FileCount").locator(".stats-value")).to_have_text("3")
    expect(dashboard.page.locator(".warning.message")).to_contain_text("NoSuchWidget")
    dashboard.expect_figures(Views="7")
    assert len(dashboard.data_requests) == 1

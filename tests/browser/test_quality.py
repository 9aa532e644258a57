"""States, weight, access for everyone, and the look of the site."""

import gzip

import pytest
from playwright.sync_api import expect

TABS = ["Overview", "Works", "Deposits", "Holdings", "Usage", "Audience", "Communities"]


@pytest.mark.parametrize("width", [1280, 360])
def test_every_tab_is_one_request_fits_the_screen_and_passes_axe(visit, width):
    dashboard = visit("/stats", width=width)
    page = dashboard.page
    for number, tab in enumerate(TABS, 1):
        page.locator(".stats-tabs").get_by_role("link", name=tab).click()
        assert dashboard.settle().states() <= {"ready", "empty"}, tab
        assert len(dashboard.data_requests) == number, tab
        assert dashboard.violations() == [], tab
        assert page.evaluate("document.documentElement.scrollWidth") <= width, tab
    dashboard.press("Last 12 months")
    assert dashboard.violations() == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_tab_without_the_map_adds_at_most_300_kb_of_script(live, visit):
    def scripts(dashboard):
        urls = [r.url for r in dashboard.requests if r.resource_type == "script"]
        return {live.static / url.split("/static/")[1] for url in urls}

    other = visit(None)
    other.page.goto("/communities/empty/records")
    added = scripts(visit("/communities/physics/stats")) | scripts(visit("/stats"))
    added -= scripts(other)
    size = sum(len(gzip.compress(path.read_bytes())) for path in added)
    assert 100_000 < size <= 300_000
    assert not [p for p in scripts(other) if "stats-widget" in p.read_text()]


@pytest.mark.parametrize("user", [None, "outsider"])
def test_a_reader_with_a_cookie_but_no_token_gets_the_figures(live, visit, user):
    dashboard = visit(None, user)
    cookie = {"name": "consent", "value": "yes", "url": live.url}
    dashboard.page.context.add_cookies([cookie])
    dashboard.open("/stats").expect_figures(Views="7")
    assert dashboard.page.evaluate("localStorage.length + sessionStorage.length") == 0


def test_a_failed_request_can_be_tried_again(visit):
    dashboard = visit(None)
    dashboard.page.route("**/api/stats", lambda route: route.abort(), times=1)
    assert dashboard.open("/stats").states() == {"failed"}
    dashboard.press("Try again", dashboard.widget("SingleStatViews"))
    assert dashboard.states() == {"ready"}


def test_a_new_community_gets_guidance_instead_of_zeros(visit):
    dashboard = visit("/communities/empty/stats")
    expect(dashboard.page.locator(".stats-guidance")).to_contain_text(
        "its first record"
    )
    assert (dashboard.states(), dashboard.violations()) == (set(), [])
    expect(dashboard.page.locator(".stats-freshness")).to_contain_text(
        "Updated Mar 15, 2025"
    )


def test_days_since_the_last_run_are_not_zeros(live, visit):
    now = live.clock.now
    live.clock.set("2025-03-30")
    try:
        dashboard = visit("/stats?per=day&range=7days")
    finally:
        live.clock.set(now)
    assert dashboard.states() == {"pending"}
    expect(dashboard.page.locator(".stats-freshness")).to_contain_text(
        "through Mar 15, 2025"
    )


def test_test_data_has_a_banner_and_calls_no_api(live, visit):
    with live.settings(STATS_DASHBOARD_USE_TEST_DATA=True):
        dashboard = visit("/stats")
    expect(dashboard.page.get_by_text("Test data, not real statistics")).to_be_visible()
    assert (dashboard.states(), dashboard.data_requests) == ({"ready"}, [])


def test_a_themed_community_lends_its_colour(visit):
    chart = visit("/communities/physics/stats").widget("TrafficStatsChart")
    expect(chart.locator('path[fill^="rgb(122"]').first).to_be_attached()


def test_the_page_speaks_german(live, visit, monkeypatch):
    languages = [("en", "English"), ("de", "German")]
    monkeypatch.setattr(
        live.app.extensions["invenio-i18n"], "get_languages", lambda: languages
    )
    dashboard = visit("/stats", locale="de-DE")
    dashboard.expect_figures(DataVolumeCumulative="3,5 kB")
    expect(dashboard.page.get_by_role("link", name="Überblick")).to_be_visible()
    expect(
        dashboard.page.get_by_role("button", name="Letzte 12 Monate")
    ).to_be_visible()
    expect(dashboard.page.locator(".stats-period")).to_contain_text("15. März 2025")
    assert dashboard.rows("TopCountriesMultiDisplay")[0] == ["Deutschland", "3"]

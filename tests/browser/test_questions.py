"""Changing the question: range, comparison and filters, all kept in the address."""

from playwright.sync_api import expect

from .dashboard import layout
from .world import AWKWARD


def test_range_granularity_and_comparison_survive_reload_and_back(visit):
    dashboard = visit("/stats")
    page, views = dashboard.page, dashboard.widget("SingleStatViews")
    expect(views).to_contain_text("+250% vs. 2")
    dashboard.choose("Granularity", "By day")
    dashboard.expect_figures(Views="7")
    dashboard.period("Last 30 days")
    dashboard.expect_figures(Views="4")
    dashboard.period("Last 7 days")
    dashboard.expect_figures(Views="1")
    dashboard.press("Earlier period")
    dashboard.expect_figures(Views="0")
    expect(views).to_contain_text("-100% vs. 3")

    dashboard.press("Mar 2 – 8, 2025")
    page.get_by_label("From", exact=True).fill("2025-03-01")
    page.get_by_label("To", exact=True).fill("2025-03-01")
    dashboard.press("Apply")
    dashboard.choose("Comparison", "vs. year before")
    page.get_by_role("link", name="Usage").click()
    for shown in (dashboard, visit(page.url)):
        expect(shown.widget("SingleStatViews")).to_contain_text("-50% vs. 2")
        shown.expect_figures(Views="1", Traffic="0 bytes")

    for _ in range(4):
        page.go_back()
    expect(page.get_by_role("button", name="Last 7 days")).to_be_visible()
    dashboard.expect_figures(Views="1", RecordCountCumulative="3")


def test_a_click_filters_the_page_and_a_chip_undoes_it(visit):
    dashboard = visit("/stats")
    dashboard.press(AWKWARD)
    dashboard.expect_figures(Views="2", Downloads="1", RecordCountCumulative="1")

    pasted = visit(dashboard.page.url)
    assert len(pasted.data_requests) == 1
    pasted.press("Brazil")
    expect(pasted.widget("SingleStatRecordCountCumulative")).to_contain_text(
        "does not apply"
    )
    pasted.press(f"Remove the filter Work: {AWKWARD}")
    pasted.press("Remove the filter Country: Brazil")
    pasted.expect_figures(Views="7", RecordCountCumulative="3")


def test_a_click_on_the_map_filters_by_that_country(live, visit):
    brazil = {"component": "StatsMap", "center": [-10, -52], "zoom": 4}
    with live.settings(STATS_DASHBOARD_LAYOUT=layout(brazil, "SingleStatViews")):
        dashboard = visit("/stats")
    dashboard.page.locator(".stats-chart").click()
    dashboard.expect_figures(Views="2")
    assert dashboard.page.url.endswith("?f.country=BR")


def test_the_keyboard_reaches_the_range_and_a_filter(visit):
    dashboard = visit("/stats")
    page = dashboard.page

    def tab_to(text):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent") == text:
                return page.keyboard.press("Enter")
        raise AssertionError(f"The Tab key never reached {text!r}.")

    tab_to("Last 12 months")
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Apply")).to_be_hidden()
    page.keyboard.press("Enter")
    tab_to("Last 5 years")
    dashboard.expect_figures(Views="9")
    expect(page.get_by_role("button", name="Last 5 years")).to_be_focused()
    dashboard.settle()
    tab_to("Germany")
    dashboard.expect_figures(Views="5")

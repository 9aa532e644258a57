"""Reports that leave the site: the summary by e-mail, and COUNTER's."""

import json

from playwright.sync_api import expect

from tests.subscriptions.post_office import post_office
from tests.subscriptions.using import page as html_of
from tests.subscriptions.using import send

from .dashboard import layout

SMALL = layout("SingleStatViews")


def test_from_subscribing_to_the_mails_link_that_ends_it(live, visit):
    now = live.clock.now
    with live.settings(STATS_DASHBOARD_LAYOUT=SMALL), post_office(live.app) as office:
        try:
            live.clock.set("2025-02-10")
            dashboard = visit("/communities/physics/stats", "outsider", width=375)
            page = dashboard.page
            dashboard.press("E-mail")
            page.get_by_label("Every quarter").check()
            dashboard.press("Subscribe")
            expect(
                page.get_by_text("covers Q1 2025, and goes to outsider@")
            ).to_be_visible()
            assert dashboard.violations() == []
            page.reload()
            dashboard.press("E-mail: quarterly")
            page.get_by_label("Every month").check()
            dashboard.press("Save")
            expect(page.get_by_role("button", name="E-mail: monthly")).to_be_visible()
        finally:
            live.clock.set(now)
        assert send(live, None) == {"sent": 1}
        *_, figures, leave = html_of(office.mails[0]).xpath("//@href")

        stranger = visit(figures)
        stranger.expect_figures(Views="2")
        stranger.page.goto(leave)
        stranger.page.get_by_role("button", name="Unsubscribe").click()
        expect(stranger.page.get_by_text("You are unsubscribed")).to_be_visible()
        later = visit("/communities/physics/stats", "outsider")
        later.press("E-mail")
        expect(later.page.get_by_text("You are not subscribed.")).to_be_visible()


def test_counter_reports_cover_the_ranges_finished_months(live, visit):
    with live.settings(STATS_DASHBOARD_LAYOUT=SMALL):
        dashboard = visit("/communities/physics/stats?from=2024-12-20")
    page = dashboard.page
    report = json.loads(dashboard.download(None, "JSON").read_text())
    filters = report["Report_Header"]["Report_Filters"]
    assert (filters["Begin_Date"], filters["End_Date"]) == ("2024-12-01", "2025-02-28")

    text = dashboard.download(None, "TSV").read_text(encoding="utf-8-sig")
    rows = [line.split("\t") for line in text.splitlines()]
    investigations = [
        [int(cell) for cell in row[-4:]]
        for row in rows[1:]
        if "Total_Item_Investigations" in row[-5:-4]
    ]
    # The total, then December's three views and two downloads, and February's two views.
    assert list(map(sum, zip(*investigations, strict=True))) == [7, 5, 0, 2]

    dashboard.press("Export")
    assert dashboard.violations() == []
    live.call("configure_community", "physics", "members", "", at=live.clock.now)
    try:
        page.get_by_role("button", name="TSV").click()
        expect(page.get_by_role("alert")).to_have_text(
            "The file could not be made: Permission denied."
        )
    finally:
        live.call("configure_community", "physics", "everyone", "", at=live.clock.now)

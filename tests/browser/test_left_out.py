"""Hits that are no reading: the notice on the dashboards, and an administrator's exclusion."""

from io import BytesIO

from openpyxl import load_workbook
from playwright.sync_api import expect

from .dashboard import layout


def balance(dashboard, name="This period"):
    rows = dashboard.page.get_by_role("table", name=name).locator("tbody tr")
    return rows.evaluate_all(
        "rows => rows.map(r => [...r.cells].map(c => c.firstChild.textContent))"
    )


def test_the_counted_and_the_left_out_make_invenios_count(visit):
    dashboard = visit("/stats", width=360)
    page, notice = dashboard.page, dashboard.page.locator(".stats-left-out")
    expect(notice).to_contain_text("Left out in this period: 3 views and 1 download.")
    expect(notice.get_by_text("Robots and crawlers")).to_be_hidden()
    page.emulate_media(media="print")
    expect(notice.get_by_text("Robots and crawlers")).to_be_visible()
    page.emulate_media(media="screen")
    dashboard.press("Why hits are left out")
    assert balance(dashboard) == [
        ["Robots and crawlers", "2", "1"],
        ["Requests without reading", "1", "0"],
        ["Left out", "3", "1"],
        ["+ Counted here", "7", "3"],
        ["= InvenioRDM's count", "10", "4"],
    ]
    assert (len(dashboard.data_requests), dashboard.violations()) == (1, [])
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    book = load_workbook(BytesIO(dashboard.download(None, "Workbook").read_bytes()))
    assert [*book["Left out"].values][-1][1:4] == ("= InvenioRDM's count", 10, 4)

    dashboard.press("Germany")
    expect(notice).to_contain_text("1 view and 0 downloads")
    dashboard.press("Earlier period")
    expect(notice).to_have_count(0)


def test_a_records_page_spells_the_equation_out(live, visit):
    dashboard = visit(f"/records/{live.records['glaciers'].id}/stats")
    expect(dashboard.page.locator(".stats-equations > *")).to_have_text(
        [
            "All time, all versions",
            "Views: 6 counted + 3 left out = 9 on the record's page, which may lag",
            "Downloads: 2 counted + 1 left out = 3 on the record's page, which may lag",
        ]
    )


def test_a_layout_draws_the_left_out_by_reason_and_metadata_downloads(live, visit):
    widgets = layout(
        {"component": "MultiDisplay", "by": "reason"},
        {"component": "SingleStatBox", "metric": "metadata_downloads"},
    )
    with live.settings(STATS_DASHBOARD_LAYOUT=widgets):
        dashboard = visit("/stats?f.resource_types=dataset")
    dashboard.expect_figures(Box="1")
    assert dashboard.rows("MultiDisplay") == [
        ["Robots and crawlers", "2"],
        ["Requests without reading", "1"],
    ]


def test_an_administrator_previews_applies_and_undoes_an_exclusion(live, visit):
    reader, page = visit(None), visit(None, "administrator").page
    with live.settings(WTF_CSRF_ENABLED=True):
        page.goto("/administration/statistics")
        page.get_by_label("What to exclude").select_option(label="A country")
        page.get_by_label("Id or name").fill("Brazil")
        page.get_by_label("First day").fill("2025-03-01")
        page.get_by_role("button", name="Preview").click()
        # Since that day: a view each from nowhere and the US, and Brazil's download.
        expect(page.locator(".stats-effect td")).to_have_text(
            ["2", "1", "0", "1", "2", "0"]
        )
        page.get_by_label("Reason").fill("A test of ours")
        page.get_by_role("button", name="Exclude these hits").click()
        try:
            expect(page.locator("#stats-exclusions")).to_contain_text("A test of ours")
            reader.open("/stats").expect_figures(Views="7", Downloads="2")
            reader.press("Why hits are left out")
            assert ["Excluded by an administrator", "0", "1"] in balance(reader)
            assert balance(reader)[-1] == ["= InvenioRDM's count", "10", "4"]
        finally:
            page.get_by_role("button", name="Undo the exclusion").click()
            expect(page.locator("#stats-done")).to_contain_text("is undone")
    expect(page.locator("#stats-undone")).to_contain_text("Brazil (BR)")
    reader.open("/stats").expect_figures(Views="7", Downloads="3")

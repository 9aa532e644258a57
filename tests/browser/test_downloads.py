"""Files and paper hold what the screen shows."""

from io import BytesIO

from openpyxl import load_workbook
from PIL import Image
from playwright.sync_api import expect

from .dashboard import layout
from .world import AWKWARD

RECORDS = "MostViewedRecordsMultiDisplay"


def workbook(path):
    return load_workbook(BytesIO(path.read_bytes()))


def test_a_widgets_files_hold_every_row_as_inert_text(live, visit):
    ids = {name: record.parent for name, record in live.records.items()}
    with live.settings(
        STATS_DASHBOARD_LAYOUT=layout({"component": RECORDS, "pageSize": 2})
    ):
        dashboard = visit("/stats")
    assert len(dashboard.rows(RECORDS)) == 2
    dashboard.press("Next page")
    assert dashboard.rows(RECORDS) == [["Volcano code", "1"]]
    assert dashboard.rows(RECORDS, "tfoot") == [["2 more", "6"], ["Total", "7"]]
    assert [row[:3] for row in dashboard.csv(RECORDS)] == [
        ["Work", "Identifier", "Views"],
        ["Glacier survey", ids["glaciers"], "4"],
        [f"'{AWKWARD}", ids["awkward"], "2"],
        ["Volcano code", ids["code"], "1"],
        ["Total", "", "7"],
        [],
        ["Most viewed works"],
        [f"Statistics of: {live.app.config['THEME_SITENAME']}"],
        ["Period (UTC): Apr 1, 2024 – Mar 15, 2025"],
        ["Filter: None"],
    ]
    sheet = workbook(dashboard.download(RECORDS, "XLSX")).active
    assert [cell.value for cell in sheet["C"][5:]] == ["Views", 4, 2, 1, 7]
    assert (sheet["A8"].value, sheet["A8"].data_type) == (AWKWARD, "s")


def test_the_workbook_holds_the_whole_filtered_view(visit):
    book = workbook(visit("/stats?f.resource_types=dataset").download(None, "Workbook"))
    assert book.sheetnames == [
        "About",
        "Figures",
        "Growth of the holdings",
        "Use over time",
        "Most used works",
        "Countries",
        "Left out",
    ]
    assert ("Filter", "Resource type: Dataset") in book["About"].values
    for sheet in book.worksheets[1:]:
        assert sheet["A4"].value == "Filter: Resource type: Dataset"
    assert [
        (row[0], row[3], row[6])
        for row in book["Figures"].iter_rows(7, values_only=True)
    ] == [
        ("Records (versions)", 1, 1),
        ("Deposited volume (bytes)", 1500, 1500),
        ("Views", 4, 2),
        ("Downloads", 2, 0),
    ]
    *months, total = (cell.value for cell in book["Use over time"]["C"][6:])
    assert sum(months) == total == 4
    assert list(book["Countries"].values)[6:] == [
        ("Germany", "DE", 3),
        ("Unknown", None, 1),
        ("Total", None, 4),
    ]


def test_each_kind_of_chart_downloads_as_an_image(live, visit):
    pie = {"component": "ResourceTypesMultiDisplay", "default_view": "pie"}
    names = ["TrafficStatsChart", "StatsMap"]
    with live.settings(STATS_DASHBOARD_LAYOUT=layout(pie, *names)):
        dashboard = visit("/stats")
    for name in [pie["component"], *names]:
        image = Image.open(dashboard.download(name, "PNG")).convert("RGB")
        blue = [n for n, (r, _, b) in image.getcolors(2**24) if b - r > 100]
        assert image.size == (2000, 1120)
        assert sum(blue) > 1000, name


def test_paper_gets_the_report_without_the_site_or_the_controls(visit):
    page = visit("/communities/physics/stats").page
    page.emulate_media(media="print")
    expect(page.get_by_text("Physics · Overview")).to_be_visible()
    expect(page.locator(".stats-chart svg:visible")).to_have_count(2)
    expect(
        page.locator("header:visible, footer:visible, select:visible")
    ).to_have_count(0)

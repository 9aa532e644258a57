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
    ids = {name: record.id for name, record in live.records.items()}
    with live.settings(
        STATS_DASHBOARD_LAYOUT=layout({"component": RECORDS, "pageSize": 2})
    ):
        dashboard = visit("/stats")
    assert len(dashboard.rows(RECORDS)) == 2
    dashboard.press("Next page")
    assert dashboard.rows(RECORDS) == [["Volcano code", "1"]]
    assert dashboard.csv(RECORDS) == [
        ["Record", "Identifier", "Views"],
        ["Glacier survey", ids["glaciers"], "4"],
        [f"'{AWKWARD}", ids["awkward"], "2"],
        ["Volcano code", ids["code"], "1"],
    ]
    sheet = workbook(dashboard.download(RECORDS, "XLSX")).active
    assert [cell.value for cell in sheet["C"]] == ["Views", 4, 2, 1]
    assert (sheet["A3"].value, sheet["A3"].data_type) == (AWKWARD, "s")


def test_the_workbook_holds_the_whole_filtered_view(visit):
    book = workbook(visit("/stats?f.resource_types=dataset").download(None, "Workbook"))
    assert book.sheetnames == [
        "About",
        "Figures",
        "Growth of the holdings",
        "Use over time",
        "Most viewed records",
        "Countries",
        "Left out",
    ]
    assert ("Filter", "Resource type: Dataset") in book["About"].values
    assert [(row[0], row[3], row[6]) for row in book["Figures"].values][1:] == [
        ("Records", 1, 1),
        ("Deposited volume (bytes)", 1500, 1500),
        ("Views", 4, 2),
        ("Downloads", 2, 0),
    ]
    assert sum(cell.value for cell in book["Use over time"]["C"][1:]) == 4
    assert list(book["Countries"].values)[1:] == [
        ("Germany", "DE", 3),
        ("Unknown", None, 1),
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

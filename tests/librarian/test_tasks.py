"""A librarian's questions, each answered with a few clicks, and held to the API."""

from io import BytesIO

from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.explore.asking import figure, ranking

from .world import AUTHOR, ORCID, log_in_by_orcid

PHYSICS = "/communities/physics/stats"
RECENT = {"date": "2024-04-01,2025-03-15"}
PERIOD = "Period (UTC): Sep 1, 2023 – Aug 31, 2024"


def numbers(rows, column=-1):
    return [int(row[column]) for row in rows]


def counts(pairs):
    return [count for _, count in pairs]


def titles(dashboard):
    return dashboard.widget("WorksTable").locator("tbody th > a")


def tick(dashboard, field, text, *labels):
    dashboard.page.get_by_role("searchbox", name=field).fill(text)
    for label in labels:
        box = dashboard.page.get_by_role("checkbox", name=label, exact=True)
        box.click()
        expect(box).to_be_checked()


def test_the_most_downloaded_works_of_the_last_academic_year_as_a_file(live, visit):
    dashboard = visit(PHYSICS).tab("Works")
    dashboard.period("Last academic year")
    dashboard.press("Downloads", dashboard.page.locator(".stats-toolbar"))
    with dashboard.page.expect_download() as saved:
        dashboard.press("Save as XLSX")

    assert saved.value.suggested_filename == "physics-works_2023-09-01_2024-08-31.xlsx"
    rows = list(load_workbook(BytesIO(saved.value.path().read_bytes())).active.values)
    assert [row[0] for row in rows[:4]] == [
        "Works",
        "Statistics of: Physics",
        PERIOD,
        "Filter: None",
    ]
    link = {
        name: f"{live.url}/records/{live.records[name].id}"
        for name in ("revised", "lava", "tides")
    }
    assert [row[:6] for row in rows[6:]] == [
        ("No.", "Title", "Creators", "Year", "Views", "Downloads"),
        (1, "Ice cores, revised", "Doe, Jo; Novák, Ana", "2024", 1, 4),
        (2, "Lava flows", "Novák, Ana; Doe, Jo", "2023", 0, 3),
        (3, "Tides", "Example Laboratory", "2019", 0, 0),
        (None, "Removed or restricted", None, None, 0, 2),
        (None, "Total", None, None, 1, 9),
    ]
    assert [row[6:] for row in rows[6:10]] == [
        ("DOI", "Link"),
        ("10.1234/ice", link["revised"]),
        (None, link["lava"]),
        (None, link["tides"]),
    ]
    asked = {"community_id": "physics", "date": "2023-09,2024-08"}
    works = ranking(live, "parent", "unique_downloads", zeros="true", **asked)
    assert numbers(dashboard.rows("WorksTable")) == counts(works)
    assert numbers(dashboard.rows("WorksTable", "tfoot"))[-1] == figure(
        live, "unique_downloads", **asked
    )


def test_the_table_of_works_sorts_searches_opens_versions_and_leads_on(live, visit):
    dashboard = visit(f"{PHYSICS}?tab=works&range=all", width=360)
    table = dashboard.widget("WorksTable")
    dashboard.press("Year", table)
    dashboard.press("Year", table)
    expect(titles(dashboard).first).to_have_text("Tides")
    dashboard.press("Work", table)
    everything = ["Frogs", "Ice cores, revised", "Lava flows", "Tides"]
    expect(titles(dashboard)).to_have_text(everything)
    table.get_by_label("Unused works too").click()
    expect(titles(dashboard)).to_have_text(everything[:3])
    table.get_by_role("searchbox").fill("ice")
    expect(titles(dashboard)).to_have_text(["Ice cores, revised"])
    dashboard.press("2 versions")

    pasted = visit(dashboard.page.url, width=360)
    expect(titles(pasted)).to_have_text(
        ["Ice cores, revised", "v2 Ice cores, revised", "v1 Ice cores"]
    )
    assert [row[-2:] for row in pasted.rows("WorksTable")] == [
        ["3", "4"],
        ["2", "2"],
        ["1", "2"],
    ]
    assert [row[1::2] for row in pasted.rows("WorksTable", "tfoot")] == [
        ["All other works", "7"],
        ["Total", "10"],
    ]
    assert pasted.is_sound(360)
    titles(pasted).last.click()
    pasted.page.wait_for_url(f"**/records/{live.records['ice'].id}/stats?show=version")
    pasted.settle().expect_figures(Views="1", Downloads="2")


def test_how_much_a_funders_or_an_authors_work_was_used_and_where(live, visit):
    dashboard = visit("/stats")
    dashboard.press("Filter")
    tick(dashboard, "Search for a filter", "found", "Example Foundation")
    assert dashboard.settle().is_sound(1280)
    dashboard.tab("Audience")
    countries = dashboard.rows("TopCountriesMultiDisplay", shares=True)
    assert countries == [["United States", "4", "50%"], ["Germany", "3", "38%"]]
    asked = {"funders": "funder-1", **RECENT}
    assert numbers(countries, 1) == counts(
        ranking(live, "country", "unique_views", **asked)
    )
    assert dashboard.rows("TopCountriesMultiDisplay", "tfoot") == [
        ["Unknown", "1"],
        ["Total", "8"],
    ]

    dashboard.page.locator(".stats-row").last.scroll_into_view_if_needed()
    expect(dashboard.page.get_by_text("Funder: Example Foundation")).to_be_in_viewport()
    dashboard.press("Filter")
    dashboard.choose("Filter by", "Funder")
    tick(dashboard, "Search for a filter", "", "Example Council")
    dashboard.tab("Overview").expect_figures(Views="11")
    dashboard.press("Filter")
    dashboard.choose("Filter by", "Creator")
    tick(dashboard, "Search for a filter", "nov", "Novák, Ana")
    dashboard.expect_figures(Views="8")
    assert (
        figure(
            live,
            "unique_views",
            funders=["funder-1", "funder-2"],
            creator="Novák, Ana",
            **RECENT,
        )
        == 8
    )


def test_which_communities_grew_most_and_how_two_compare(live, visit):
    dashboard = visit("/stats").tab("Communities")
    rows = dashboard.rows("CommunityRanking")
    assert rows == [
        ["Biology", "1", "3", "+2", "+200%"],
        ["Physics", "5", "5", "0", "0%"],
    ]
    for day, column in (("2024-03-15", 1), ("2025-03-15", 2)):
        found = dict(ranking(live, "community", "records", period="day", date=day))
        assert numbers(rows, column) == [
            found[live.records[c]] for c in ("biology", "physics")
        ]
    assert [row[:3] for row in dashboard.rows("CommunityRanking", "tfoot")] == [
        ["In no listed community", "0", "1"],
        ["Total", "6", "8"],
    ]
    for name in ("Biology", "Physics"):
        dashboard.page.get_by_label(name).click()
    chart = dashboard.page.get_by_role("group", name="Side by side", exact=True)
    dashboard.press("Views", dashboard.widget("CommunityRanking"))
    assert dashboard.is_sound(1280)
    dashboard.press("Data table", chart)
    expect(chart.locator("thead th")).to_have_text(["Period", "Biology", "Physics"])
    months = {row[0]: row[1:] for row in dashboard.rows("CommunityRanking")}
    assert (months["Nov 2024"], months["Jan 2025"]) == (["0", "7"], ["4", "2"])
    assert counts(ranking(live, "community", "unique_views", date="2025-01")) == [4, 2]


def test_evidence_for_a_promotion_with_co_authored_works(live, visit):
    log_in_by_orcid(live)
    try:
        dashboard = visit("/me/stats", AUTHOR)
        dashboard.expect_figures(Views="2", RecordCountCumulative="2")
        assert figure(live, "unique_views", creator=ORCID, **RECENT) == 2
        # The lava flows name this author without the ORCID.
        dashboard.press("Choose my names")
        tick(dashboard, "Search for your name", "doe", "Doe, Jo")
        dashboard.expect_figures(Views="8")
        assert figure(live, "unique_views", creator=[ORCID, "Doe, Jo"], **RECENT) == 8
        assert dashboard.settle().is_sound(1280)

        later = visit("/me/stats", AUTHOR).tab("Works")
        expect(titles(later)).to_have_text(["Lava flows", "Ice cores, revised"])
        later.page.emulate_media(media="print")
        expect(later.page.get_by_text("Jo Doe · Works by me · Works")).to_be_visible()
        expect(later.page.get_by_text(f"ORCID {ORCID}; Doe, Jo")).to_be_visible()
        later.page.emulate_media(media="screen")
        later.press("My uploads")
        expect(later.widget("WorksTable")).to_contain_text("Nothing was found.")
        later.press("Choose my names")
        later.press("Remove “Doe, Jo”")
        expect(titles(later)).to_have_text(["Ice cores, revised"])
    finally:
        log_in_by_orcid(live, None)


def test_what_caused_a_spike_and_a_note_on_it(live, visit):
    dashboard = visit(f"{PHYSICS}?compare=none", "curator").tab("Usage")
    page, chart = dashboard.page, dashboard.widget("TrafficStatsChart")
    drawing = chart.locator(".stats-chart")
    # November is the eighth of twelve bars, right of the axis' labels.
    drawing.click(
        position={"x": 20 + (drawing.bounding_box()["width"] - 32) * 7.5 / 12, "y": 150}
    )
    expect(page.locator(".stats-period b")).to_have_text("Nov 1 – 30, 2024")
    dashboard.choose("Split by", "Work", chart)
    dashboard.press("Add a note", chart)
    expect(page.get_by_label("Day of the note")).to_have_value("2024-11-12")
    page.get_by_label("What happened").fill("<b>Eruption</b> in the news")
    assert dashboard.is_sound(1280)
    dashboard.press("Save the note")
    try:
        expect(chart.get_by_role("list", name="Notes")).to_contain_text(
            "<b>Eruption</b>"
        )
        reader = visit(page.url)
        seen = reader.widget("TrafficStatsChart")
        expect(seen.get_by_role("list", name="Notes")).to_contain_text("Nov 12, 2024")
        expect(seen.get_by_role("button", name="note")).to_have_count(0)
        assert reader.is_sound(1280)
        reader.press("Data table", seen)
        expect(seen.locator("thead th")).to_have_text(
            ["Period", "Lava flows", "Ice cores, revised"]
        )
        day, *views = reader.rows("TrafficStatsChart")[11]
        assert day.endswith("Nov 12, 2024 <b>Eruption</b> in the news")
        asked = {"community_id": "physics", "period": "day", "date": "2024-11-12"}
        assert (
            [*map(int, views)]
            == counts(ranking(live, "parent", "unique_views", **asked))
            == [6, 1]
        )
    finally:
        dashboard.press("Remove “<b>Eruption</b> in the news”", chart)
    expect(page.get_by_role("list", name="Notes")).to_have_count(0)


def test_where_readers_come_from(live, visit):
    dashboard, name = visit("/stats").tab("Audience"), "ChannelsMultiDisplay"
    assert numbers(dashboard.rows(name)) == counts(
        ranking(live, "channel", "unique_views", **RECENT)
    )
    dashboard.press("Sites of “AI assistants”")
    assert dashboard.rows(name, shares=True)[:5] == [
        ["AI assistants", "4", "31%"],
        ["chatgpt.com", "3", "23%"],
        ["perplexity.ai", "1", "7.7%"],
        ["Direct visits", "4", "31%"],
        ["Search engines", "2", "15%"],
    ]
    assert dashboard.rows(name, "tfoot") == [
        ["From this site’s own pages", "1"],
        ["Total", "13"],
    ]
    # Among the referred views alone it would be 25%.
    assert ["google.de", "2", "15%"] in dashboard.rows(
        "TopReferrersMultiDisplay", shares=True
    )
    assert dashboard.is_sound(1280)

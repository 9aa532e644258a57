"""What keeps the page from misleading: colours, periods, switches, reloads and paper."""

from playwright.sync_api import expect

from tests.browser.dashboard import layout

PHYSICS = "/communities/physics/stats"


def test_a_value_keeps_its_colour_under_a_filter(live, visit):
    pie = {
        "component": "ResourceTypesMultiDisplay",
        "default_view": "pie",
        "cumulative": True,
    }
    funders = {"component": "FundersMultiDisplay", "cumulative": True}
    with live.settings(STATS_DASHBOARD_LAYOUT=layout(pie, funders)):
        dashboard = visit("/stats")

    def colours():
        return dict(
            dashboard.widget(pie["component"])
            .locator("tbody tr")
            .evaluate_all(
                "rows => rows.map(r => [r.cells[0].textContent, "
                "r.querySelector('.stats-swatch').style.background])"
            )
        )

    before = colours()
    assert len(set(before.values())) == len(before) == 3
    dashboard.press("Example Council")
    assert colours() == {"Software": before["Software"]}


def test_the_period_comes_first_and_the_switches_are_in_the_address(live, visit):
    with live.settings(STATS_DASHBOARD_ACADEMIC_YEAR_START="10-15"):
        dashboard = visit(PHYSICS)
    page = dashboard.page
    expect(dashboard.widget("SingleStatRecordCountCumulative")).to_contain_text(
        "5versions of 4 works"
    )
    for name, days in (
        ("Last month", "Feb 1 – 28, 2025"),
        ("This academic year", "Oct 15, 2024 – Mar 15, 2025"),
        ("All time", "Oct 1, 2023 – Mar 15, 2025"),
        ("Last year", "Jan 1 – Dec 31, 2024"),
    ):
        dashboard.period(name)
        expect(page.locator(".stats-period b")).to_have_text(days)
    dashboard.choose("Granularity", "By quarter")
    dashboard.press("Downloads")
    dashboard.press("Data table", dashboard.widget("TrafficStatsChart"))

    pasted = visit(page.url)
    assert [row[:2] for row in pasted.rows("TrafficStatsChart")] == [
        ["Q1 2024", "2"],
        ["Q2 2024", "0"],
        ["Q3 2024", "0"],
        ["Q4 2024", "0"],
    ]
    assert pasted.rows("TopWorksMultiDisplay") == [["Ice cores, revised", "2"]]
    assert len(pasted.data_requests) == 1


def test_answers_survive_a_reload_but_not_a_change_of_the_reader(live, visit):
    dashboard = visit(PHYSICS, "curator")
    page, asked = dashboard.page, len(dashboard.data_requests)
    page.reload()
    dashboard.settle().expect_figures(Views="9")
    assert len(dashboard.data_requests) == asked

    page.context.clear_cookies()
    page.route("**/api/stats", lambda route: route.abort())
    page.reload()
    assert dashboard.settle().states() == {"failed"}
    assert "Lava flows" not in page.evaluate("JSON.stringify(history.state)")
    assert page.evaluate("localStorage.length + sessionStorage.length") == 0


def test_the_heading_and_a_loading_state_come_before_the_scripts(visit):
    page = visit(None).page
    page.route("**/*.js", lambda route: route.abort())
    page.goto("/stats")
    expect(page.get_by_role("heading", name="Statistics", level=1)).to_be_visible()
    expect(page.get_by_text("Loading the statistics…")).to_be_visible()


def test_a_phones_toolbar_has_two_rows(visit):
    dashboard = visit("/stats?tab=usage&range=lastacademic", "curator", width=360)
    tops = dashboard.page.locator(".stats-tools > :not(span)").evaluate_all(
        "all => all.map(control => Math.round(control.getBoundingClientRect().top))"
    )
    assert (len(tops), len(set(tops))) == (7, 2)
    assert dashboard.is_sound(360)


def test_paper_gets_every_work_and_says_what_it_shows(live, visit):
    widgets = layout(
        {"component": "WorksTable", "pageSize": 1},
        {"component": "TopWorksMultiDisplay", "pageSize": 1},
    )
    with live.settings(STATS_DASHBOARD_LAYOUT=widgets):
        dashboard = visit(f"{PHYSICS}?f.resource_types=dataset")
    page = dashboard.page
    page.evaluate("() => { window.print = () => (document.title = 'Printing') }")
    for choice, listed in (("Print", 1), ("Print with every row of each list", 2)):
        dashboard.press("Export")
        dashboard.press(choice)
        expect(page).to_have_title("Printing")
        assert len(dashboard.rows("WorksTable")) == 3
        assert len(dashboard.rows("TopWorksMultiDisplay")) == listed
        assert dashboard.rows("TopWorksMultiDisplay", "tfoot")[-1] == ["Total", "3"]
        page.evaluate("document.title = ''; dispatchEvent(new Event('afterprint'))")
        expect(dashboard.widget("WorksTable").locator("tbody tr")).to_have_count(1)
    page.emulate_media(media="print")
    for text in ("Physics", "Apr 1, 2024 – Mar 15, 2025", "Resource type: Dataset"):
        expect(page.locator(".stats-dashboard").get_by_text(text)).to_be_visible()


def test_a_manager_changes_the_layout_in_a_form(live, visit):
    dashboard = visit("/communities/physics/settings/stats", "curator")
    page = dashboard.page
    tabs = page.get_by_role("list", name="Tabs")
    widgets = page.get_by_role("list", name="Widgets")
    try:
        dashboard.press("Remove “Deposited volume”", widgets)
        dashboard.press("Move “Views” up", widgets)
        expect(page.locator("#stats-preview .stats-value")).to_have_text(
            ["9", "5", "0"]
        )
        dashboard.press("Remove “Deposits”", tabs)
        page.get_by_role("button", name="Add a tab").click()
        page.get_by_label("Name of the tab").fill("For the dean")
        page.get_by_label("Widget to add").select_option(label="Funders")
        dashboard.press("Add the widget")
        page.get_by_label("Title of “Funders”").fill("Who pays")
        for _ in ("Review", "Audience"):
            dashboard.press("Move “For the dean” up", tabs)
        expect(page.locator("#stats-preview h4")).to_have_text(["Who pays"])
        assert dashboard.is_sound(1280)
        page.get_by_role("button", name="Save", exact=True).click()
        expect(page.get_by_text("settings are saved")).to_be_visible()

        reader = visit(PHYSICS)
        expect(reader.page.locator(".stats-tabs a")).to_have_text(
            [
                "Overview",
                "Works",
                "Holdings",
                "Openness",
                "Usage",
                "For the dean",
                "Audience",
            ]
        )
        expect(reader.page.locator(".stats-value")).to_have_text(["9", "5", "0"])
        expect(
            reader.tab("For the dean").widget("FundersMultiDisplay")
        ).to_contain_text("Who pays")
    finally:
        live.call("configure_community", "physics", layout="", at=live.clock.now)

"""How open the collection is, how long depositors wait, and what was imported."""

from playwright.sync_api import expect

from tests.importing.using import imported, save
from tests.migration.old_site import command

PHYSICS = "/communities/physics/stats"


def test_which_works_lack_a_funder(visit):
    """Physics has two works from 2023, both funded, and two from 2024, which are not.

    The site also has one funded work from 2023, and one without a funder from each later year.
    """
    dashboard = visit(f"{PHYSICS}?tab=openness")
    assert len(dashboard.data_requests) == 1
    rows = {name: rest for name, *rest in dashboard.rows("Completeness")}
    assert len(rows) == 8
    assert rows["A funder"] == ["50%site 43%", "0%site 0%", "100%site 100%"]
    expect(dashboard.widget("Completeness")).to_contain_text("not of an institution’s")
    dashboard.press("50%", dashboard.page.get_by_role("row", name="A funder"))
    lacking = dashboard.page.get_by_role("group", name="Works that lack this: A funder")
    assert sorted(lacking.get_by_role("link").all_inner_texts()) == ["Frogs", "Tides"]
    lacking.get_by_role("button", name="Download “").click()
    with dashboard.page.expect_download() as started:
        lacking.get_by_role("button", name="CSV").click()
    text = started.value.path().read_text()
    assert "Frogs" in text and "/records/" in text and "Lava" not in text
    assert dashboard.is_sound(1280)
    assert visit(f"{PHYSICS}?tab=openness", width=360).is_sound(360)

    dashboard.press("0%", dashboard.page.get_by_role("row", name="A funder"))
    expect(lacking.get_by_role("link")).to_have_count(2)
    dashboard.open(f"{dashboard.page.url}&from=2023-01-01&to=2023-12-31")
    assert dashboard.states() == {"ready"} and not lacking.count()


def test_how_long_depositors_wait(live, visit):
    now, biology = live.clock.now, live.records["biology"]
    declined = live.submit(live.draft(at="2025-03-01"), biology, at="2025-03-01")
    waiting = live.submit(live.draft(at="2025-03-02"), biology, at="2025-03-02")
    live.decide(declined, "decline", at="2025-03-04")
    live.clock.set(now)
    dashboard = visit("/communities/biology/stats?tab=review", "curator")
    assert len(dashboard.data_requests) <= 2 and dashboard.states() == {"ready"}
    values = dashboard.page.locator(".stats-value").all_inner_texts()
    assert values == ["2", "0", "1", "1", "3 days"]
    oldest = dashboard.page.get_by_role(
        "link", name="Oldest open request, submitted on Mar 2, 2025"
    )
    assert oldest.get_attribute("href").endswith(
        f"/communities/biology/requests/{waiting}"
    )
    path = oldest.get_attribute("href").removeprefix(live.url)
    assert live.client("curator").get(path).status_code == 200
    assert dashboard.is_sound(1280)


def test_which_part_was_imported(live, visit, tmp_path):
    now, lava = live.clock.now, live.records["lava"]
    rows = f"{lava.id},2024-11,100,", f"{lava.id},2024-06,20,DE"
    imported(
        live,
        tmp_path,
        save(tmp_path / "a.csv", "identifier,date,views,country", *rows),
        source="<DSpace>",
    )
    try:
        dashboard = visit(f"{PHYSICS}?w.overview.2.2.as=table")
        assert len(dashboard.data_requests) == 1
        dashboard.expect_figures(Views="129")
        expect(dashboard.page.locator(".stats-imported")).to_contain_text(
            "Imported from <DSpace>: views 120, downloads 0. "
            "A month’s count stands on its first day."
        )
        chart = dashboard.rows("TrafficStatsChart")
        assert dashboard.rows("TrafficStatsChart", "thead")[0][1:4] == [
            "Views",
            "Imported from <DSpace>",
            "This site",
        ]
        assert next(row for row in chart if row[0].startswith("Nov 2024"))[1:4] == [
            "107",
            "100",
            "7",
        ]
        assert dashboard.rows("TopCountriesMultiDisplay")[0][:2] == ["Germany", "23"]
        assert dashboard.rows("TopCountriesMultiDisplay", "tfoot")[0][1] == "102"
        dashboard.press("Leave imported usage out")
        dashboard.expect_figures(Views="9", RecordCountCumulative="5")
        assert "inapplicable" not in dashboard.states()
        assert dashboard.is_sound(1280)
    finally:
        command(live, "import", "--undo", "<DSpace>")
        assert live.clock.today == now.date().isoformat()

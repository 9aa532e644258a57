"""The figures on screen: against the history counted by hand, and against the API."""

import re

import pytest
from playwright.sync_api import expect

from tests.ui.pages import as_global_page

from .dashboard import layout
from .world import AWKWARD

FIGURES = ["RecordCount", "Uploaders", "DataVolume", "Views", "Downloads", "Traffic"]
TWELVE = [*FIGURES, *(f"{name}Cumulative" for name in FIGURES)]


@pytest.mark.parametrize(
    ("path", "in_period", "to_date"),
    [
        ("/stats", "2|2|2 kB|7|3|4 kB", "3|2|3.5 kB|9|3|4 kB"),
        ("/communities/physics/stats", "1|1|2 kB|6|3|4 kB", "2|2|3.5 kB|8|3|4 kB"),
        (
            "/stats?f.resource_types=dataset",
            "0|0|0 bytes|4|2|2 kB",
            "1|1|1.5 kB|6|2|2 kB",
        ),
    ],
)
def test_the_twelve_figures_come_from_one_request(
    live, visit, path, in_period, to_date
):
    twelve = layout(*(f"SingleStat{name}" for name in TWELVE))
    with live.settings(STATS_DASHBOARD_LAYOUT=twelve):
        dashboard = visit(path)
    texts = f"{in_period}|{to_date}".split("|")
    dashboard.expect_figures(**dict(zip(TWELVE, texts, strict=True)))
    assert len(dashboard.data_requests) == 1


def test_a_chart_has_the_apis_figures_and_marks_the_unfinished_month(live, visit):
    dashboard = visit("/stats?tab=usage&compare=none")
    chart = dashboard.widget("TrafficStatsChart")
    expect(chart).to_contain_text("Hatched: unfinished")
    drawing = chart.locator(".stats-chart")
    drawing.hover(position={"x": drawing.bounding_box()["width"] - 30, "y": 100})
    tooltip = re.compile(r"Mar 1\s–\s15, 2025Views2Unfinished.*")
    expect(chart.locator(".stats-tooltip")).to_have_text(tooltip)
    dashboard.press("Data table", chart)
    rows = dashboard.rows("TrafficStatsChart")
    months = live.read(
        "usage-delta", "global", "2024-04-01", "2025-03-15", granularity="month"
    )
    views = [month["totals"]["view"]["unique_count"] for month in months]
    assert [int(row[1]) for row in rows] == views == [0] * 8 + [3, 0, 2, 2]
    assert [row[0] for row in rows[-2:]] == ["Feb 2025", "Mar 1 – 15, 2025 Unfinished"]


@pytest.mark.parametrize("zone", ["Pacific/Honolulu", "Pacific/Kiritimati"])
def test_days_are_utc_days_in_every_zone(visit, zone):
    path = "/stats?tab=usage&per=day&from=2025-02-28&to=2025-03-01&compare=none"
    dashboard = visit(path, timezone_id=zone)
    dashboard.press("Data table", dashboard.widget("TrafficStatsChart"))
    assert dashboard.rows("TrafficStatsChart") == [
        ["Feb 28, 2025", "2"],
        ["Mar 1, 2025", "1"],
    ]


def test_a_chart_splits_by_the_sites_own_breakdown(visit):
    dashboard = visit("/stats?tab=usage&per=year&range=2years")
    for name, expected in [
        ("TrafficStatsChart", [["5", "0"], ["1", "2"]]),
        ("TrafficStatsChartCumulative", [["5", "0"], ["6", "2"]]),
    ]:
        chart = dashboard.widget(name)
        dashboard.choose("Split by", "Format", chart)
        dashboard.press("Data table", chart)
        expect(chart.locator("thead th")).to_have_text(["Period", "paper", "film"])
        assert [row[1:] for row in dashboard.rows(name)] == expected


def test_rankings_name_records_countries_and_referrers(visit):
    dashboard = visit("/stats")
    assert dashboard.rows("TopWorksMultiDisplay") == [
        ["Glacier survey", "4"],
        [AWKWARD, "2"],
        ["Volcano code", "1"],
    ]
    dashboard.open("/stats?tab=audience")
    countries = "TopCountriesMultiDisplay"
    assert dashboard.rows(countries) == [
        ["Germany", "3"],
        ["Brazil", "2"],
        ["United States", "1"],
    ]
    assert dashboard.rows(countries, "tfoot") == [["Unknown", "1"], ["Total", "7"]]
    expect(dashboard.widget("StatsMap")).to_contain_text("Country unknown: 1 (14%)")
    assert dashboard.rows("TopReferrersMultiDisplay") == [["search.example.org", "2"]]


def test_a_label_is_text_in_a_charts_tooltip(live, visit):
    subjects = {"component": "SubjectsMultiDisplay", "default_view": "bar"}
    with live.settings(STATS_DASHBOARD_LAYOUT=layout(subjects)):
        dashboard = visit("/stats")
    chart = dashboard.page.locator(".stats-chart")
    chart.hover(position={"x": 170, "y": 15})
    expect(chart.locator(".stats-tooltip-title")).to_have_text(AWKWARD)
    expect(chart.locator("img")).to_have_count(0)


def test_two_dashboards_on_a_page_keep_their_own_state(live, visit):
    page = """
        {% extends config.BASE_TEMPLATE %}
        {% from "invenio_stats_dashboard/stats_dashboard.html" import stats_dashboard %}
        {% block page_body %}
          {{ stats_dashboard(None) }} {{ stats_dashboard(None, "physics") }}
        {% endblock %}
    """
    with as_global_page(live, page):
        dashboard = visit("/stats")
        expect(dashboard.figure("Views")).to_have_text(["7", "6"])
        dashboard.press(
            "Earlier period", dashboard.page.locator(".stats-dashboard").last
        )
        dashboard.page.reload()
    expect(dashboard.figure("Views")).to_have_text(["7", "2"])
    assert dashboard.settle().violations() == []

"""The site's assets build with either bundler, and the dashboard then works."""

import re

import pytest
from playwright.sync_api import expect

from ..browser.conftest import chromium  # noqa: F401
from ..browser.dashboard import Dashboard
from ..support.visits import BROWSER
from .host import BUNDLERS


@pytest.fixture(scope="module")
def visitors():
    return []


@pytest.mark.parametrize("bundler", BUNDLERS)
def test_a_visit_reaches_a_dashboard_built_with(
    bundler, installed, before, visitors, request
):
    host = installed
    assert bundler in host.build_assets(bundler).lower()

    browser = request.getfixturevalue("chromium")
    visitors.append(f"{BROWSER} Edition/{len(visitors)}")
    with (
        host.serving(),
        browser.new_context(base_url=host.url, user_agent=visitors[-1]) as context,
    ):
        context.route(lambda url: not url.startswith(host.url), lambda r: r.abort())
        dashboard = Dashboard(context.new_page())
        assert dashboard.page.goto(f"/records/{before.record}", timeout=120_000).ok
        host.run("invenio", "community-stats", "aggregate", "--eager")

        dashboard.open("/stats")
        dashboard.expect_figures(RecordCountCumulative="1", Views=str(len(visitors)))
        expect(dashboard.page.locator(".stats-chart svg").first).to_be_visible()
        dashboard.open("/stats?ln=de")
        expect(dashboard.page).to_have_title(re.compile("Statistik"))
        expect(dashboard.widget("SingleStatViews")).to_contain_text("Aufrufe")
    assert dashboard.errors == []

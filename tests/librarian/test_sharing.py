"""The numbers on another site, and a guest's visit."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from playwright.sync_api import expect

from .world import AUTHOR, ORCID, log_in_by_orcid

PHYSICS = "/communities/physics/stats"


@pytest.fixture
def other_site(tmp_path):
    """Serves `index.html` from another origin."""
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://localhost:{server.server_port}/"
        server.shutdown()


def shared(dashboard, way, *labels):
    dashboard.press(way, dashboard.page.locator(".stats-sharing"))
    return [
        dashboard.page.get_by_label(label, exact=True).input_value() for label in labels
    ]


def test_a_dashboard_and_a_badge_on_another_site(live, visit, other_site, tmp_path):
    own = visit(f"{PHYSICS}?tab=usage&f.country=US", "curator")
    own.press("Share")
    (link,) = shared(own, "Link", "Link to this view")
    assert link == f"{live.url}{PHYSICS}?tab=usage&f.country=US"
    markdown, badge = shared(own, "Badge", "Markdown", "HTML")
    assert markdown.startswith(f"[![Views: Physics]({live.url}/api/stats/badge.svg?")
    (tab,) = shared(own, "Embed", "Code to embed")
    expect(own.page.frame_locator("iframe").locator(".stats-value").first).to_have_text(
        "4"
    )
    own.choose("What to embed", "Use over time")
    (chart,) = shared(own, "Embed", "Code to embed")
    assert own.is_sound(1280)
    whole = f'<iframe src="{live.url}{PHYSICS}" title="Not to be framed"></iframe>'
    page_text = f"<!DOCTYPE html><title>A department</title>{badge}{tab}{chart}"
    (tmp_path / "index.html").write_text(page_text.replace(' loading="lazy"', ""))

    page = visit(None, width=400).page
    page.context.unroute_all()
    page.goto(other_site)
    image = page.get_by_role("img", name="Views: Physics")
    assert image.evaluate("image => image.naturalWidth") > 40
    assert (
        "<title>Views: 4</title>" in page.request.get(image.get_attribute("src")).text()
    )
    for number in (0, 1):
        frame = page.frame_locator("iframe").nth(number)
        expect(frame.locator(".stats-chart svg").first).to_be_attached()
        expect(frame.locator("header, .stats-toolbar, .stats-tabs")).to_have_count(0)
        back = frame.get_by_role("link", name="All statistics at")
        assert back.get_attribute("href").startswith(f"{PHYSICS}?tab=usage")
        assert frame.locator("html").evaluate(
            "own => own.scrollWidth <= innerWidth && own.scrollHeight <= innerHeight"
        )
    expect(frame.locator(".stats-widget")).to_have_count(1)
    expect(
        page.frame_locator("iframe").first.locator(".stats-value").first
    ).to_have_text("4")
    assert page.context.cookies() == []

    (tmp_path / "whole.html").write_text(whole)
    page.goto(f"{other_site}whole.html")
    assert page.frame_locator("iframe").locator(".stats-dashboard").count() == 0


def test_an_author_without_a_name_is_shared_by_orcid_and_not_by_login(live, visit):
    log_in_by_orcid(live, name="")
    try:
        own = visit("/me/stats", AUTHOR)
        own.press("Share")
        (markdown,) = shared(own, "Badge", "Markdown")
        assert markdown.startswith(f"[![Views: ORCID {ORCID}](")
        (code,) = shared(own, "Embed", "Code to embed")
        assert f'title="ORCID {ORCID}: Overview"' in code and AUTHOR not in code
    finally:
        log_in_by_orcid(live, None)


def test_a_guest_link_before_and_after_it_is_revoked(live, visit):
    live.call("configure_community", "physics", "nobody", at=live.clock.now)
    try:
        manager = visit(None, "curator").page
        manager.goto("/communities/physics/settings/stats")
        for name in ("An old one", "Our <funder>"):
            manager.get_by_label("For whom").fill(name)
            manager.get_by_role("button", name="Make a link").click()
            manager.get_by_role("button", name=f"Revoke “{name}”").wait_for()
        manager.get_by_role("button", name="Revoke “An old one”").click()
        expect(manager.get_by_text("An old one")).to_have_count(0)
        link = manager.get_by_label("New guest link").input_value()
        token = link.partition("token=")[2]

        guest = visit(link)
        guest.expect_figures(Views="9")
        assert guest.is_sound(1280)
        tabs = guest.page.locator(".stats-tabs a").all_inner_texts()
        assert "Openness" in tabs and "Review" not in tabs
        guest.tab("Works")
        assert "Lava flows" in str(guest.csv("WorksTable"))
        with guest.page.context.new_page() as second:
            second.goto(link + "&tab=works")
            with second.expect_request("**/records/*") as leaving:
                second.locator(".stats-details a").first.click(no_wait_after=True)
            assert not leaving.value.headers.get("referer")
        assert not [
            r.url for r in guest.requests if token in r.headers.get("referer", "")
        ]

        manager.get_by_role("button", name="Revoke “Our <funder>”").click()
        expect(manager.get_by_text("There are no guest links.")).to_be_visible()
        guest.tab("Audience")
        # What the page has fetched already, it still has.
        assert "forbidden" in guest.states()
        guest.page.reload()
        expect(guest.page.get_by_role("alert")).to_have_text(
            "This guest link has expired or was revoked."
        )
    finally:
        live.call("configure_community", "physics", "everyone", at=live.clock.now)

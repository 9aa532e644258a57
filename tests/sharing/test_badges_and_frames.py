"""What anyone may put on another site."""

from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch
from xml.etree import ElementTree

import pytest
from opensearchpy import Transport

from invenio_stats_dashboard.errors import ConfigurationError
from invenio_stats_dashboard.queries.explore import counts
from invenio_stats_dashboard.views.standalone import frame_ancestors

from ..ui.pages import dashboards


def badge(site, user=None, headers=None, **params):
    return site.api(
        "GET", "/stats/badge.svg", user, query_string=params, headers=headers or {}
    )


def name_of(response):
    """What a screen reader says."""
    image = ElementTree.fromstring(response.data)
    assert image.get("role") == "img" and image[0].text == image.get("aria-label")
    return image.get("aria-label")


def test_a_badge_has_one_figure_as_an_anonymous_reader_gets_it(world):
    site, ice = world.site, world.ice
    before = len(site.documents("events-stats-*"))
    assert name_of(badge(site)) == "Views: 4"
    assert (
        name_of(badge(site, pid=ice.id, metrics="download_volume"))
        == "Downloaded volume: 3 kB"
    )
    assert name_of(badge(site, metrics="works")) == "Works: 3"
    assert (
        name_of(badge(site, date="2025-02"))
        == "Views, Feb 1, 2025 \u2013 Feb 28, 2025: 0"
    )
    with site.speaking_german():
        assert name_of(badge(site, ln="de")) == "Aufrufe: 4"
    assert name_of(badge(site, date="2025-12-31")) == "Views: 4"
    assert badge(site, "administrator").headers["Cache-Control"].startswith("private")
    response = badge(site)
    assert response.headers["Cache-Control"] == "public, max-age=1800"
    assert "Set-Cookie" not in response.headers
    assert (
        badge(site, headers={"If-None-Match": response.headers["ETag"]}).status_code
        == 304
    )
    for status, params in (
        (403, {"community_id": "physics"}),
        (403, {"metrics": "waiting"}),
        (403, {"owner": "me"}),
        (404, {"pid": world.secret.id}),
        (404, {"pid": "no-such-record"}),
        (400, {"metrics": "unique_views,unique_downloads"}),
        (400, {"metrics": "download_size"}),
        (400, {"metrics": "records", "country": "DE"}),
    ):
        assert badge(site, "administrator", **params).status_code == status, params
    site.index_events(at=site.clock.now)
    assert len(site.documents("events-stats-*")) == before


def test_a_thousand_requests_for_a_badge_are_one_question(world):
    site, params = world.site, {"parent": world.ice.id, "metrics": "unique_downloads"}
    with (
        patch.object(counts, "count_usage", wraps=counts.count_usage) as counting,
        ThreadPoolExecutor(8) as threads,
    ):
        first = list(threads.map(lambda _: name_of(badge(site, **params)), range(8)))
        with patch.object(Transport, "perform_request", side_effect=AssertionError):
            assert {badge(site, **params).status_code for _ in range(992)} == {200}
    assert set(first) == {"Downloads: 2"} and counting.call_count == 1


def sharing(site, **changes):
    return site.settings(
        STATS_DASHBOARD_SHARING=site.app.config["STATS_DASHBOARD_SHARING"] | changes
    )


def test_only_an_embedded_view_may_be_framed_and_it_sets_no_cookie(world):
    site, record = world.site, f"/records/{world.ice.id}/stats"
    for path in ("/stats", record):
        for user in (None, "administrator"):
            page = site.client(user).get(f"{path}/embed?ln=en")
            policy = page.headers["Content-Security-Policy"]
            assert "default-src 'self'" in policy and policy.endswith(
                "frame-ancestors 'self' *"
            )
            assert not {"X-Frame-Options", "Set-Cookie"} & set(page.headers.keys())
            assert (
                "<header" not in page.text
                and not dashboards(page)[0]["api"]["authenticated"]
            )
        assert (
            site.client().get(path).headers["X-Frame-Options"].lower() == "sameorigin"
        )
    for path in (
        "/communities/physics/stats",
        "/communities/hidden/stats",
        f"/records/{world.secret.id}/stats",
        "/records/none/stats",
    ):
        page = site.client("administrator").get(f"{path}/embed")
        assert (
            page.status_code == 403 and "These statistics are not public." in page.text
        )
    with sharing(site, frame_ancestors=["https://*.example.edu"]):
        policy = site.client().get("/stats/embed").headers["Content-Security-Policy"]
        assert policy.endswith("frame-ancestors 'self' https://*.example.edu")
    with (
        sharing(site, frame_ancestors=["a; script-src *"]),
        pytest.raises(ConfigurationError),
    ):
        frame_ancestors(site.app)
    with sharing(site, embed=False, badges=False):
        page = site.client().get("/stats/embed")
        assert page.status_code == badge(site).status_code == 404
        assert "X-Frame-Options" in page.headers
        guest = site.client().get("/communities/physics/stats/embed?token=a")
        assert guest.headers["Referrer-Policy"] == "no-referrer"
        offered = dashboards(site.client().get("/stats"))[0]["share"]
        assert not offered["embeds"] and not offered["badge"]

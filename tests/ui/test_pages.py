"""The two pages, and the macro behind them."""

import pytest
from invenio_access.permissions import system_identity
from invenio_communities.proxies import current_communities
from invenio_i18n import force_locale
from invenio_records_permissions.generators import SystemProcess

from invenio_stats_dashboard.permissions import CommunityStatsPermissionPolicy
from invenio_stats_dashboard.views.embedding import dashboard_settings

from .pages import as_global_page, dashboards, links

TITLE = "\"'><script>alert(1)</script> & Co"


@pytest.fixture(scope="module")
def site(module_site):
    site = module_site
    site.ids = {
        "open": site.community("open"),
        "closed": site.community("closed", restricted=True),
        "gone": site.community("gone"),
    }
    with site.app.app_context():
        service = current_communities.service
        data = service.read(system_identity, "open").data
        data["metadata"]["title"] = TITLE
        service.update(system_identity, "open", data)
        service.delete_community(system_identity, "gone", {"note": "Ended"})
        site.title = service.read(system_identity, "open")["metadata"]["title"]
    return site


def layout(name):
    return {"tabs": [{"name": name, "rows": []}]}


def test_the_global_page_has_one_dashboard_and_a_menu_item(site):
    response = site.client().get("/stats")
    (dashboard,) = dashboards(response)
    assert (dashboard["community"], dashboard["today"]) == ("global", "2025-03-01")
    assert dashboard["layout"]["tabs"][0]["label"] == "Overview"
    assert not dashboard["api"]["authenticated"]
    assert links(response)["/stats"] == "Statistics"


def test_a_community_page_answers_to_slug_and_id(site):
    for name in ("open", site.ids["open"]):
        (dashboard,) = dashboards(site.client().get(f"/communities/{name}/stats"))
        assert dashboard["community"] == site.ids["open"]
        assert dashboard["subject"] == site.title


def test_other_pages_have_the_tab_and_none_of_the_scripts(site):
    response = site.client().get("/communities/open/records")
    assert links(response)["/communities/open/stats"] == "Statistics"
    assert "invenio-stats-dashboard" not in response.text


@pytest.mark.parametrize(
    ("slug", "user", "status"),
    [
        ("closed", None, 302),
        ("closed", "outsider", 403),
        ("closed", "curator", 200),
        ("gone", None, 410),
        ("unknown", None, 404),
    ],
)
def test_a_community_is_answered_as_the_host_answers(site, slug, user, status):
    client = site.client(user)
    assert client.get(f"/communities/{slug}/records").status_code == status
    assert client.get(f"/communities/{slug}/stats").status_code == status


def test_a_stricter_policy_closes_the_pages_and_hides_their_links(site):
    class Closed(CommunityStatsPermissionPolicy):
        can_read_global = can_read_community = [SystemProcess()]

    client = site.client("outsider")
    with site.settings(COMMUNITY_STATS_PERMISSION_POLICY=Closed):
        assert client.get("/stats").status_code == 403
        assert client.get("/communities/open/stats").status_code == 403
        shown = links(client.get("/communities/open/records"))
    assert not {"/stats", "/communities/open/stats"} & set(shown)


@pytest.mark.parametrize(
    ("layouts", "expected"),
    [
        ({"global": layout("a")}, "a"),
        ({"global": layout("a"), "community": layout("b")}, "b"),
    ],
)
def test_the_community_layout_falls_back_to_the_global(site, layouts, expected):
    with site.settings(STATS_DASHBOARD_LAYOUT=layouts):
        (dashboard,) = dashboards(site.client().get("/communities/open/stats"))
    assert dashboard["layout"] == layout(expected)


def test_whatever_a_layout_holds_reaches_the_script_as_data(site):
    odd = {"tabs": [{"label": TITLE, "rows": float("nan"), "icon": Ellipsis}]}
    with site.settings(STATS_DASHBOARD_LAYOUT={"global": odd}):
        response = site.client().get("/stats")
    (tab,) = dashboards(response)[0]["layout"]["tabs"]
    assert tab == {"label": TITLE, "rows": "nan", "icon": "Ellipsis"}
    assert "<script>alert" not in response.text


def test_a_sites_own_breakdown_is_offered_and_any_can_be_hidden(site):
    entries = site.app.config["STATS_DASHBOARD_UI_SUBCOUNTS"] | {"by_funders": None}
    with site.settings(STATS_DASHBOARD_UI_SUBCOUNTS=entries):
        (dashboard,) = dashboards(site.client().get("/stats"))
    offered = {b["name"] for b in dashboard["dimensions"] if b["offered"]}
    assert {"formats", "subjects", "affiliations"} <= offered
    assert not {"funders", "affiliations_creator"} & offered


@pytest.mark.parametrize("context", ["", "with context"])
@pytest.mark.parametrize(
    "source", ["stats_dashboard.html", "macros/stats_dashboard_macro.html"]
)
def test_the_macro_works_twice_in_another_page(site, source, context):
    page = f"""
        {{% from "invenio_stats_dashboard/{source}" import stats_dashboard {context} %}}
        <p>{{{{ stats_dashboard(None, filters={{"owner": "me"}}) }}}}</p>
        <p>{{{{ stats_dashboard(None, "open") }}}}</p>
    """
    with as_global_page(site, page):
        response = site.client().get("/stats")
    first, second = dashboards(response)
    assert (first["community"], first["filters"]) == ("global", {"owner": ["me"]})
    assert second["community"] == "open"
    assert "<html" not in response.text


def test_the_page_speaks_german(site):
    with site.app.test_request_context(), force_locale("de"):
        text = dashboard_settings()
    assert '"title":"Statistik"' in text
    assert '"label":"Schlagwort"' in text

"""A record's statistics, and "My statistics"."""

import pytest
from invenio_records_permissions.generators import SystemProcess
from lxml import html

from invenio_stats_dashboard.permissions import CommunityStatsPermissionPolicy
from tests.ui.pages import dashboards, links

TITLE = "Ice & <b>snow</b>"


@pytest.fixture(scope="module")
def site(module_site):
    site = module_site
    site.first = site.deposit(title=TITLE)
    site.second = site.new_version(site.first)
    site.secret = site.deposit(restricted=True)
    site.deleted = site.deposit()
    site.delete(site.deleted)
    site.unpublished = site.draft()
    return site


def test_a_landing_page_leads_to_all_versions_and_to_its_own(site):
    record, client = site.first, site.client()
    path = f"/records/{record.id}/stats"
    assert links(client.get(f"/records/{record.id}"))[path] == "Detailed statistics"
    response = client.get(path)
    (dashboard,) = dashboards(response)
    assert [variant["filters"] for variant in dashboard["variants"]] == [
        {"parent": [record.parent]},
        {"pid": [record.id]},
    ]
    assert links(response)[f"/records/{record.id}"] == dashboard["subject"] == TITLE
    assert "Version 1" in html.fromstring(response.text).xpath("string(//h1)")
    latest = client.get(f"/records/{record.parent}/stats")
    assert latest.location == f"/records/{site.second.id}/stats"


@pytest.mark.parametrize("user", [None, "outsider", "depositor"])
def test_the_page_is_answered_as_the_landing_page_is(site, user):
    client = site.client(user)
    secret = {None: 302, "outsider": 403, "depositor": 200}[user]
    for id_, status in (
        (site.secret.id, secret),
        (site.deleted.id, 410),
        (site.unpublished.id, 404),
        ("nowhere", 404),
    ):
        assert client.get(f"/records/{id_}/stats").status_code == status, id_


def test_a_preview_has_no_link(site):
    preview = site.client("depositor").get(f"/records/{site.unpublished.id}?preview=1")
    assert preview.status_code == 200
    assert "Detailed statistics" not in preview.text


def test_my_statistics_are_in_the_users_dashboard(site):
    client = site.client("depositor")
    assert links(client.get("/me/uploads"))["/me/stats"] == "My statistics"
    (dashboard,) = dashboards(client.get("/me/stats"))
    assert (dashboard["community"], dashboard["filters"]) == (
        "global",
        {"owner": ["me"]},
    )
    assert site.client().get("/me/stats").location.startswith("/login")


def test_neither_is_offered_where_the_sites_statistics_are_closed(site):
    class Closed(CommunityStatsPermissionPolicy):
        can_read_global = [SystemProcess()]

    client, landing = site.client("depositor"), f"/records/{site.first.id}"
    with site.settings(COMMUNITY_STATS_PERMISSION_POLICY=Closed):
        for origin, path in (
            (landing, f"{landing}/stats"),
            ("/me/uploads", "/me/stats"),
        ):
            assert path not in links(client.get(origin))
            assert client.get(path).status_code == 403

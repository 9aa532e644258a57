"""A community's managers choose who sees its statistics, and their layout."""

import json

import pytest
from flask_babel import force_locale
from invenio_access.permissions import system_identity
from invenio_communities.proxies import current_communities
from invenio_search import current_search
from lxml import html

from invenio_stats_dashboard.catalog.widgets import WIDGETS
from invenio_stats_dashboard.communities.layouts import translated
from tests.ui.pages import components, dashboards, links

PAGE = "/communities/alpha/settings/stats"
STATS = "/communities/alpha/stats"
JSON_FOR_FORMS = {"Accept": "application/vnd.inveniordm.v1+json"}
LAYOUT = {"tabs": [{"name": "own", "label": "</textarea><script>", "rows": []}]}
MANAGER, READER = "depositor", "second-depositor"


@pytest.fixture(scope="module")
def world(module_site):
    site = module_site
    site.alpha = site.community("alpha")
    site.community("beta")
    with site.app.app_context():
        members = current_communities.service.members
        for user, role in ((MANAGER, "manager"), (READER, "reader")):
            member = {"type": "user", "id": str(site.users[user].id)}
            members.add(
                system_identity, site.alpha, {"members": [member], "role": role}
            )
    site.deposit([site.alpha])
    site.run()
    return site


@pytest.fixture
def site(world):
    world.call("configure_community", "alpha", "everyone", "")
    return world


def save(site, user="curator", **form):
    return site.client(user).post(PAGE, data={"visibility": "everyone", **form})


def holding(component, **entry):
    rows = [{"components": [{"component": component, **entry}]}]
    return json.dumps({"tabs": [{"name": "a", "rows": rows}]})


def stored(site):
    return site.api("GET", "/communities/alpha").json["custom_fields"]


@pytest.mark.parametrize(
    ("visibility", "audience"),
    [
        ("everyone", {None, "outsider", READER, "curator"}),
        ("members", {READER, "curator"}),
        ("nobody", set()),
    ],
)
def test_every_route_follows_the_choice(site, visibility, audience):
    assert save(site, visibility=visibility).status_code == 303
    for user in (None, "outsider", READER, "curator"):
        client = site.client(user)
        rows = site.api("GET", "/stats/breakdown?by=community&metrics=records", user)
        answers = {
            "page": client.get(STATS).status_code == 200,
            "tab": STATS in links(client.get("/communities/alpha/records")),
            "series": site.post(
                "community-stats", user, community_id="alpha"
            ).status_code
            == 200,
            "row": site.alpha in [row["id"] for row in rows.json["results"]],
        }
        for name in ("community_id", "community"):
            response = site.api("GET", f"/stats/aggregate?{name}={site.alpha}", user)
            answers[name] = response.status_code == 200
        assert answers == dict.fromkeys(answers, user in audience), user
        assert client.get("/communities/beta/stats").status_code == 200


def test_owners_and_managers_find_the_page_and_nobody_else_may_use_it(site):
    assert (
        links(site.client("curator").get("/communities/alpha/settings"))[PAGE]
        == "Statistics"
    )
    assert links(site.client(MANAGER).get(STATS))[PAGE] == "Settings"
    assert "/communities/alpha/settings" not in links(site.client(MANAGER).get(PAGE))
    assert PAGE not in links(site.client(READER).get(STATS))
    for user, status in ((None, 302), ("outsider", 403), (READER, 403)):
        assert site.client(user).get(PAGE).status_code == status
        assert save(site, user, visibility="nobody").status_code == status
    assert stored(site) == {"stats:visibility": "everyone"}
    assert save(site, MANAGER, visibility="nobody").status_code == 303
    assert stored(site) == {"stats:visibility": "nobody"}
    assert (
        site.client("curator").get(PAGE.replace("alpha", "nowhere")).status_code == 404
    )


def test_a_form_from_elsewhere_is_refused(site):
    client = site.client("curator")
    with site.settings(WTF_CSRF_ENABLED=True):
        assert client.post(PAGE, data={"visibility": "nobody"}).status_code == 400
        fields = dict(
            html.fromstring(client.get(PAGE).text)
            .xpath("//form[.//textarea]")[0]
            .fields
        )
        assert client.post(PAGE, data=fields).status_code == 303
    assert stored(site) == {"stats:visibility": "everyone"}


def test_a_layout_is_the_communitys_alone_until_it_is_emptied(site):
    def layout(path=STATS, user=None):
        return dashboards(site.client(user).get(path))[0]["layout"]

    standard, with_reviews = layout(), layout(user="curator")
    save(site, layout=json.dumps(LAYOUT))
    assert (layout(), layout("/communities/beta/stats")) == (LAYOUT, standard)
    page = html.fromstring(site.client("curator").get(PAGE).text)
    assert json.loads(page.get_element_by_id("stats-layout").text) == LAYOUT
    assert json.loads(page.xpath("//@data-stats-editor")[0])["layout"] == with_reviews
    save(site, layout=" ")
    assert layout() == standard


def test_a_mistake_is_named_and_what_was_typed_stays_in_the_form(site):
    for text, cause in (
        ('{"tabs": [}', "line 1 column 11"),
        ("[]", "list of"),
        ('{"tabs": []}', "at least one tab"),
        ("[" * 5000 + "]" * 5000, "nested too deeply"),
        ("1" * 60_000, "longer than"),
        ('{"tabs": [7]}', "tab 1: “tabs” is 7"),
        (json.dumps({"tabs": LAYOUT["tabs"] * 2}), 'tab 2: “name” is "own"'),
        (
            '{"tabs": [{"name": "a", "rows": [{"widgets": []}]}]}',
            "“components” is null",
        ),
        (holding("SingleStatVeiws"), '“component” is "SingleStatVeiws"'),
        (holding("\ud800"), "not valid JSON"),
        (holding("StatsMap", width=17), "“width” is 17"),
        (holding("StatsMap", props={"center": [1]}), "“center” is [1]"),
        (holding("StatsMap", metric="records"), "Expected: views, downloads"),
        (holding("MultiDisplay"), "“by” is null"),
        (holding("MultiDisplay", by="owner"), '“by” is "owner"'),
        (holding("ChannelsMultiDisplay", metric="records"), '“metric” is "records"'),
        (holding("StatsChart", display_subcounts=["by_colours"]), "by_colours"),
        (holding("StatsChart", metrics=[["views"]]), "“metrics” is"),
    ):
        response = save(site, visibility="nobody", layout=text)
        page = html.fromstring(response.text)
        assert response.status_code == 400
        assert cause in page.xpath("//form//*[@role='alert']")[0].text
        assert page.get_element_by_id("stats-layout").text == text
    assert save(site, visibility="friends").status_code == 400
    assert stored(site) == {"stats:visibility": "everyone"}


def test_the_sites_layout_can_be_stored_and_stays_translated(site):
    standard = dashboards(site.client().get(STATS))[0]["layout"]
    assert "communities" not in [tab["name"] for tab in standard["tabs"]]
    standard["tabs"][1]["label"] = "Our books"
    assert save(site, layout=json.dumps(standard)).status_code == 303
    text = stored(site)["stats:layout"]
    with site.speaking_german(), site.app.test_request_context(), force_locale("de"):
        own = translated(json.loads(text))
        labels = [str(tab["label"]) for tab in own["tabs"]]
    assert labels[:2] == ["Überblick", "Our books"]


def test_a_mistake_that_is_stored_already_hinders_no_other_change(site):
    faulty = json.dumps(json.loads(holding("Nothing")), indent=1)
    # While another package brings widgets, any name may be one of those.
    with site.settings(STATS_DASHBOARD_WIDGET_BUNDLES=["other.js"]):
        assert save(site, layout=faulty).status_code == 303
    as_forms_send = faulty.replace("\n", "\r\n")
    assert save(site, visibility="members", layout=as_forms_send).status_code == 303
    path = f"/communities/{site.alpha}"
    data = site.api("GET", path, "curator").json
    assert site.api("PUT", path, "curator", json=data).status_code == 200
    (dashboard,) = dashboards(site.client("curator").get(STATS))
    assert dashboard["layout"] == json.loads(faulty)


def test_the_server_knows_the_scripts_widgets():
    found = components("[...componentsMap].map(([n, w]) => [n, w.base, w.props.by])")
    assert {name: (base, by) for name, base, by in found} == WIDGETS


def test_the_hosts_forms_keep_the_settings(site):
    path = f"/communities/{site.alpha}"
    site.call("configure_community", "alpha", "members", LAYOUT)
    whole = site.api("GET", path, "curator", headers=dict(JSON_FOR_FORMS)).json
    bare = {name: whole[name] for name in ("slug", "metadata", "access")}
    for data in (whole, bare, bare | {"custom_fields": {}}):
        assert site.api("PUT", path, "curator", json=data).status_code == 200
        assert stored(site) == {
            "stats:visibility": "members",
            "stats:layout": json.dumps(LAYOUT),
        }


def test_the_rest_api_sets_clears_and_checks_the_fields(site):
    path = f"/communities/{site.alpha}"
    data = site.api("GET", path, "curator").json

    def put(fields):
        return site.api("PUT", path, "curator", json=data | {"custom_fields": fields})

    assert put({"stats:layout": LAYOUT, "stats:visibility": None}).status_code == 200
    assert {n: json.loads(v) for n, v in stored(site).items()} == {
        "stats:layout": LAYOUT
    }
    for fields in (
        {"stats:visibility": "friends"},
        {"stats:layout": 7},
        {"stats:layout": holding("Nothing")},
    ):
        assert (
            put(fields).json["errors"][0]["field"]
            == f"custom_fields.{next(iter(fields))}"
        )


def test_the_fields_need_no_set_up_and_outlive_the_index(site):
    def make_index_anew():
        name = current_communities.service.record_cls.index._name
        (index,) = site.search.indices.get_alias(site.prefix + name)
        site.search.indices.delete(index)
        list(current_search.create(ignore_existing=True, index_list=[name]))

    with site.app.app_context():
        site.search.indices.delete_template(f"{site.prefix}stats-community-settings")
        make_index_anew()
        assert save(site, visibility="members").status_code == 303
        make_index_anew()
        service = current_communities.service
        service.indexer.index(
            service.record_cls.get_record(site.alpha), {"refresh": True}
        )
    (hit,) = site.api("GET", "/communities").json["hits"]["hits"]
    assert hit["custom_fields"] == {"stats:visibility": "members"}

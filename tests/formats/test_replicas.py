"""Our templates shadow the site's, and so take their replica settings over."""

import pytest

from invenio_stats_dashboard.opensearch import install, replicas

from ..manual.pages import examples, shell
from ..migration.old_site import command

OURS = ("stats-community-events", "stats-community-state")
EVENTS = (
    "stats-community-record-view-events",
    "stats-community-record-view-events-copies",
)


@pytest.fixture
def site(story):
    site = story.site
    with site.app.app_context():
        yield site
        pattern = f"{site.prefix}own-*"
        site.search.indices.delete_template(pattern, ignore=404)
        site.search.indices.delete_index_template(pattern, ignore=404)
        site.search.cluster.delete_component_template(pattern, ignore=404)
        replicas.forget_site_templates()


def legacy(site, pattern, order, **settings):
    body = {"index_patterns": [site.prefix + pattern], "order": order}
    site.search.indices.put_template(
        f"{site.prefix}own-{order}", body | {"settings": settings}
    )


def replicas_of(site, indices):
    found = site.search.indices.get_settings(site.prefix + indices).values()
    return {index["settings"]["index"]["number_of_replicas"] for index in found}


def wanted(site, names):
    replicas.forget_site_templates()
    outdated = install.outdated_templates()
    found = (outdated[site.prefix + n]["template"]["settings"]["index"] for n in names)
    return [{k: v for k, v in own.items() if k in replicas.SETTINGS} for own in found]


def test_legacy_templates_count_in_their_order(site):
    legacy(site, "events-stats-*", 7, number_of_replicas=3)
    assert wanted(site, OURS + EVENTS) == [{"number_of_replicas": "3"}] * 4
    legacy(site, "*", 2, number_of_replicas=0, auto_expand_replicas="0-1")
    expanding = {"auto_expand_replicas": "0-1"}
    assert wanted(site, OURS) == [{"number_of_replicas": "0"} | expanding] * 2
    assert wanted(site, EVENTS) == [{"number_of_replicas": "3"} | expanding] * 2


def test_a_composable_template_and_its_components_come_before_legacy_ones(site):
    legacy(site, "*", 2, number_of_replicas=3)
    name, settings = f"{site.prefix}own-all", {"number_of_replicas": 2}
    site.search.cluster.put_component_template(
        name, {"template": {"settings": settings}}
    )
    site.search.indices.put_index_template(
        name,
        {"index_patterns": [f"{site.prefix}*"], "priority": 9, "composed_of": [name]},
    )
    assert wanted(site, OURS + EVENTS) == [{"number_of_replicas": "2"}] * 4


def test_every_new_index_gets_them(site):
    legacy(site, "*", 2, number_of_replicas=0)
    replicas.forget_site_templates()
    install.ensure_templates()
    indices = site.search.indices
    found = indices.get_index_template(f"{site.prefix}stats-community-*")
    for entry in found["index_templates"]:
        index = entry["index_template"]["index_patterns"][-1].replace("*", "031")
        made = site.search.transport.perform_request(
            "POST", f"/_index_template/_simulate_index/{index}"
        )
        assert made["template"]["settings"]["index"]["number_of_replicas"] == "0", index
    assert len(found["index_templates"]) > 15


def test_a_migrated_month_gets_them(site, story):
    month = ("--event-types", "view", "--months", "2025-01")
    command(site, "usage-events", "restore", *month)
    legacy(site, "events-stats-record-view-2025-*", 7, number_of_replicas=2)
    replicas.forget_site_templates()
    command(site, "usage-events", "migrate", *month)
    assert replicas_of(site, "events-stats-record-view-2025-01-v2.0.0") == {"2"}
    story.run()
    story.assert_figures()


def test_the_manuals_command_changes_existing_indices(site):
    site.search.indices.put_settings(
        {"number_of_replicas": 0}, f"{site.prefix}stats-community-state"
    )
    shell(site, examples("opensearch", "sh")[-1])
    assert replicas_of(site, "stats-community-*") == {"1"}

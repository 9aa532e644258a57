"""Each setting that is not the dashboard's has its effect."""

import pytest
from flask import Flask
from invenio_access.permissions import system_identity
from invenio_app_rdm.config import STATS_EVENTS
from invenio_communities.proxies import current_communities
from invenio_config import InvenioConfigEnvironment

from invenio_stats_dashboard import InvenioStatsDashboard
from invenio_stats_dashboard.errors import ConfigurationError
from invenio_stats_dashboard.runtime import locks
from tests.support.instance import api_app, build_app
from tests.support.site import Site

pytestmark = pytest.mark.keep_indices

ENTRY = "stats-aggregate-community-record-stats"


def config_with(**settings):
    app = Flask(__name__)
    app.config.update(settings)
    InvenioConfigEnvironment(app)
    InvenioStatsDashboard(app)
    return app.config


def test_the_schedule_can_be_changed_in_part_or_stopped():
    hosts = {"CELERY_BEAT_SCHEDULE": {"indexer": {}}}
    changed = config_with(
        COMMUNITY_STATS_CELERYBEAT_SCHEDULE={ENTRY: {"schedule": 600}}, **hosts
    )["CELERY_BEAT_SCHEDULE"]
    assert (set(changed), changed[ENTRY]["schedule"]) == (
        {"indexer", ENTRY, "stats-send-summaries"},
        600,
    )
    assert changed[ENTRY]["task"].endswith("aggregate_community_record_stats")
    stopped = config_with(COMMUNITY_STATS_SCHEDULED_TASKS_ENABLED=False, **hosts)
    assert set(stopped["CELERY_BEAT_SCHEDULE"]) == {"indexer"}
    assert len(stopped["STATS_AGGREGATIONS"]) == 9


def test_variables_set_them_too(monkeypatch):
    monkeypatch.setenv("INVENIO_COMMUNITY_STATS_SCHEDULED_TASKS_ENABLED", "false")
    monkeypatch.setenv("INVENIO_STATS_DASHBOARD_CATCHUP_INTERVAL", "30")
    monkeypatch.setenv("INVENIO_STATS_DASHBOARD_LOCK_CONFIG", "{'lock_timeout': 60}")
    config = config_with()
    assert "CELERY_BEAT_SCHEDULE" not in config
    assert config["COMMUNITY_STATS_CATCHUP_INTERVAL"] == 30
    assert config["STATS_DASHBOARD_LOCK_CONFIG"] == {
        "enabled": True,
        "lock_timeout": 60,
        "lock_name": "community_stats_aggregation",
    }


def test_a_site_replaces_entries_and_keeps_its_own_event_settings():
    views = STATS_EVENTS["record-view"]
    own = {**views, "event_builders": [print], "params": {"suffix": "%Y"}}
    config = config_with(
        COMMUNITY_STATS_AGGREGATIONS={"community-usage-delta-agg": {"cls": "own:Sum"}},
        COMMUNITY_STATS_QUERIES={"global-stats": {"cls": "own:Query"}},
        STATS_EVENTS={"record-view": own, "own-event": {"cls": "own:Indexer"}},
    )
    assert config["STATS_AGGREGATIONS"]["community-usage-delta-agg"]["cls"] == "own:Sum"
    assert len(config["STATS_AGGREGATIONS"]) == 9
    assert config["STATS_QUERIES"]["global-stats"]["cls"] == "own:Query"
    assert "community-stats" in config["STATS_QUERIES"]
    events = config["STATS_EVENTS"]
    assert events["record-view"]["event_builders"][0] is print
    assert events["record-view"]["params"] == {"suffix": "%Y"}
    assert events["own-event"] == {"cls": "own:Indexer"}


def test_a_layout_and_an_entrys_parameters_are_taken_whole():
    own = {"tabs": []}
    config = config_with(
        STATS_DASHBOARD_LAYOUT={"community": own},
        COMMUNITY_STATS_QUERIES={"global-stats": {"cls": "own:Query", "params": {}}},
    )
    assert config["STATS_DASHBOARD_LAYOUT"]["community"] == own
    assert config["STATS_DASHBOARD_LAYOUT"]["global"]["tabs"][0]["name"] == "overview"
    assert config["STATS_QUERIES"]["global-stats"]["params"] == {}


def test_a_breakdown_without_a_field_is_refused_at_start_up():
    with pytest.raises(ConfigurationError, match=r"by_sizes.*'field'"):
        config_with(COMMUNITY_STATS_SUBCOUNT_CONFIGS={"by_sizes": {"label": "Size"}})


def test_the_lock_has_a_name_a_time_limit_and_a_switch(site):
    def lock(**changes):
        stock = site.app.config["STATS_DASHBOARD_LOCK_CONFIG"]
        return site.settings(STATS_DASHBOARD_LOCK_CONFIG=stock | changes)

    other = locks.Lease("ours")
    other.acquire()
    site.run()
    with lock(lock_name="ours"):
        assert site.run(check=False)["skipped"]
    with lock(lock_name="ours", enabled=False):
        site.run()
    other.release()
    with lock(lock_timeout=1e-6):
        assert "lock_timeout" in str(site.run(check=False))


def test_new_limits_and_breakdowns_reach_the_history_at_the_next_run(site):
    site.deposit(subjects=["a", "b", "c"], formats=["tiff"])

    def subcounts():
        site.run()
        return site.day("record-snapshot-added")["subcounts"]

    assert len(subcounts()["top_subjects"]) == 3
    stock = site.app.config["COMMUNITY_STATS_SUBCOUNT_CONFIGS"]
    titles = {
        "field": "metadata.title",
        "label": "Title",
        "display_field": "metadata.title",
    }
    with site.settings(
        COMMUNITY_STATS_TOP_SUBCOUNT_LIMIT=2,
        COMMUNITY_STATS_SUBCOUNT_CONFIGS=stock
        | {"by_titles": titles, "by_formats": None},
    ):
        found = subcounts()
    assert [item["id"] for item in found["top_subjects"]] == ["a", "b"]
    assert [item["id"] for item in found["top_titles"]] == ["A test record"]
    assert "top_formats" not in found


def test_switched_off_the_package_leaves_the_site_as_it_would_be_without(site):
    alpha = site.community("alpha")
    site.call(
        "configure_community", alpha, "members", {"tabs": [{"name": "own", "rows": []}]}
    )
    celery = site.app.extensions["invenio-celery"].celery
    flask_app = getattr(celery, "flask_app", None)
    off = Site(
        build_app(site.servers, COMMUNITY_STATS_ENABLED=False), site.servers, site.users
    )
    celery.flask_app = flask_app
    off.clock = site.clock

    for app in (off.app, api_app(off.app)):
        assert traces(app) == []
    assert len(traces(site.app)) > 10

    before = site.indices(), len(site.log())
    record = off.deposit([alpha])
    assert (site.indices(), len(site.log())) == before
    curator = off.client("curator")
    for path in (f"/records/{record.id}", "/communities/alpha/settings", "/me/uploads"):
        response = curator.get(path)
        assert (response.status_code, "/stats" in response.text) == (200, False)
    assert "/statistics" not in off.client("administrator").get("/administration/").text
    assert off.post("global-stats").status_code == 400
    for command in (
        "status",
        "verify",
        "processes list",
        "usage-events migrate-background",
    ):
        result = off.cli("community-stats", *command.split())
        assert (result.exit_code, "switched off" in result.output) == (1, True)

    with off.app.app_context():
        current_communities.service.rename(system_identity, alpha, {"slug": "omega"})
    data = off.api("GET", f"/communities/{alpha}", "curator").json
    data["metadata"]["title"] = "Omega"
    saved = off.api("PUT", f"/communities/{alpha}", "curator", json=data)
    assert (saved.status_code, saved.json["metadata"]["title"]) == (200, "Omega")


def traces(app):
    """The parts of an application that mention the package, but for its own settings."""
    parts = {
        name: value
        for name, value in app.config.items()
        if not name.startswith(("COMMUNITY_STATS_", "STATS_DASHBOARD_"))
    }
    parts |= {
        "views": [view.__module__ for view in app.view_functions.values()],
        "blueprints": [blueprint.import_name for blueprint in app.blueprints.values()],
        "hooks": [
            f.__module__ for own in app.before_request_funcs.values() for f in own
        ],
        "jobs": app.extensions["invenio-jobs"].jobs,
        "jinja": list(app.jinja_env.extensions),
    }
    with app.app_context():
        return [
            name
            for name, part in parts.items()
            if "invenio_stats_dashboard" in str(part)
        ]

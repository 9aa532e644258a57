"""The package registers itself in both applications; the site's settings name none of it."""

from unittest.mock import patch

import pytest
from flask import Flask
from invenio_rdm_records.services.components import DefaultRecordsComponents
from invenio_requests import config as requests_config
from invenio_stats.proxies import current_stats

from invenio_stats_dashboard import InvenioStatsDashboard, register_aggregations, tasks

from .datacite.standin import Hub
from .support.site import (
    COMPONENT_LISTS,
    LOG_AGGREGATION,
    SERIES,
    SERIES_AGGREGATIONS,
    is_ours,
)


@pytest.fixture(params=["app", "api_app"])
def config(request, installed_site):
    app = getattr(installed_site, request.param)
    with app.app_context():
        yield app.config


def test_each_component_is_added_once_after_the_hosts(config):
    ours = [
        [c.__name__ for c in config[name] if is_ours(c)] for name in COMPONENT_LISTS
    ]
    assert ours == [
        ["RecordCommunityEventComponent", "ReviewSubmissionComponent"],
        ["RecordCommunityEventTrackingComponent"],
        ["CommunityAcceptedEventComponent"],
    ]
    assert not any(map(is_ours, DefaultRecordsComponents))
    assert set(DefaultRecordsComponents) < set(config[COMPONENT_LISTS[0]])
    # InvenioRDM 13 has none of its own here.
    theirs = getattr(requests_config, COMPONENT_LISTS[2], [])
    assert config[COMPONENT_LISTS[2]][:-1] == list(theirs)


def test_aggregations_and_queries_join_the_hosts(config):
    registered = current_stats.aggregations
    assert set(registered) == {
        "record-view-agg",
        "file-download-agg",
        LOG_AGGREGATION,
        *SERIES_AGGREGATIONS,
    }
    assert registered[LOG_AGGREGATION].cls.__name__ == "CommunityEventsIndexAggregator"
    for name, aggregation in zip(SERIES, SERIES_AGGREGATIONS, strict=True):
        cls = registered[aggregation].cls
        assert cls.__name__ == f"Community{name.title().replace('-', '')}Aggregator"
        assert callable(cls.agg_iter)
    queries = current_stats.queries
    assert {"record-view", "record-download", "global-stats"} < set(queries)
    assert queries["community-stats"].cls.__name__ == "CommunityStatsResultsQuery"


def test_register_aggregations_gives_the_nine_entries(config):
    entries = register_aggregations()
    assert list(entries) == [LOG_AGGREGATION, *SERIES_AGGREGATIONS]
    assert entries == config["COMMUNITY_STATS_AGGREGATIONS"]
    entries[LOG_AGGREGATION]["params"]["changed"] = True
    assert register_aggregations()[LOG_AGGREGATION]["params"] == {}


def test_views_count_on_a_site_with_no_download_entry_and_no_indexer_class(site):
    from invenio_app_rdm.config import STATS_EVENTS

    record = site.deposit(files={"a.txt": 5}, at="2025-01-10")
    site.store([site.plain_download(record, "2025-01-11")])
    entry = {k: v for k, v in STATS_EVENTS["record-view"].items() if k != "cls"}
    bare = Flask(__name__)
    bare.config["STATS_EVENTS"] = {"record-view": entry}
    warnings = InvenioStatsDashboard(bare).warnings
    state = site.app.extensions["invenio-stats"]
    with (
        site.settings(STATS_EVENTS=bare.config["STATS_EVENTS"]),
        patch.dict(vars(state)),
        patch.object(
            site.app.extensions["invenio-stats-dashboard"], "warnings", warnings
        ),
    ):
        # InvenioRDM reads the setting once.
        vars(state).pop("events", None)
        site.view(record, at="2025-03-02")
        site.run()
        totals = site.day("usage-snapshot")["totals"]
        status = site.cli("community-stats", "status")
    assert [totals[kind]["unique_count"] for kind in ("view", "download")] == [1, 1]
    assert status.exit_code == 0, status.output
    assert "STATS_EVENTS has no entry 'file-download'" in status.output
    assert "STATS_EVENTS['record-view'] has no 'cls'" in status.output


def test_the_hosts_builders_and_preprocessors_are_kept(config):
    from invenio_app_rdm.config import STATS_EVENTS

    for name, stock in STATS_EVENTS.items():
        event, builders = config["STATS_EVENTS"][name], stock["event_builders"]
        assert "invenio_stats_dashboard" not in str(stock)
        assert event["event_builders"][: len(builders)] == builders
        assert len(event["event_builders"]) > len(builders)
        assert event["params"]["preprocessors"] == stock["params"]["preprocessors"]
        assert is_ours(current_stats.events[name].cls)
    assert not config["STATS_REGISTER_INDEX_TEMPLATES"]


def test_the_hourly_task_joins_the_hosts_schedule(app):
    schedule = app.config["CELERY_BEAT_SCHEDULE"]
    entry = schedule["stats-aggregate-community-record-stats"]
    assert entry == tasks.CommunityStatsAggregationTask
    assert entry["task"] == tasks.aggregate_community_record_stats.name
    assert entry["task"] in app.extensions["invenio-celery"].celery.tasks
    assert (len(entry["schedule"].hour), len(entry["schedule"].minute)) == (24, 1)
    assert "stats-process-events" in schedule


@pytest.fixture
def hub():
    with Hub() as running:
        yield running


def test_the_datacite_task_joins_it_once_there_is_a_token(app, hub):
    def entry(**settings):
        bare = Flask(__name__)
        bare.config.update(COMMUNITY_STATS_DATACITE_URL=hub.url, **settings)
        InvenioStatsDashboard(bare)
        schedule = bare.config.get("CELERY_BEAT_SCHEDULE", {})
        return schedule.get("stats-submit-datacite-reports")

    token = {"COMMUNITY_STATS_DATACITE_TOKEN": "secret"}
    assert entry() is None
    assert entry(COMMUNITY_STATS_SCHEDULED_TASKS_ENABLED=False, **token) is None
    assert entry(**token)["task"] == tasks.submit_datacite_reports.name
    assert entry(**token)["task"] in app.extensions["invenio-celery"].celery.tasks
    assert "secret" not in repr(entry(**token))

"""Adds our parts to InvenioRDM's settings, keeping whatever the site has changed.

InvenioRDM's dicts and lists are shared between applications, so each is copied.
"""

from copy import copy
from typing import Any

from flask import Flask
from invenio_base.utils import obj_or_import_string
from invenio_stats.config import STATS_MQ_EXCHANGE
from invenio_stats.processors import EventsIndexer

from .communities.custom_fields import FIELDS, NAMESPACE
from .communities.reviews import ReviewSubmissionComponent
from .communities.storage import CommunitySettingsComponent
from .events.builders import enrich_event
from .events.indexer import made_safe
from .queries.base import permission_factory
from .records.components import (
    CommunityAcceptedEventComponent,
    RecordCommunityEventComponent,
    RecordCommunityEventTrackingComponent,
)
from .search_indices.names import EVENT_TYPES


def register_events(app: Flask) -> list[str]:
    """Add our builder and indexer to views and downloads, and say what the entries lack."""
    events, warnings = dict(app.config.get("STATS_EVENTS") or {}), []
    for kind, name in EVENT_TYPES.items():
        if not (entry := events.get(name)):
            warnings.append(
                f"STATS_EVENTS has no entry {name!r}, so no {kind} is recorded."
            )
            continue
        if not entry.get("cls"):
            warnings.append(
                f"STATS_EVENTS[{name!r}] has no 'cls', so the default indexer is used."
            )
        builders = [b for b in entry.get("event_builders", ()) if b is not enrich_event]
        events[name] = {
            **entry,
            "event_builders": [*builders, enrich_event],
            "cls": made_safe(obj_or_import_string(entry.get("cls"), EventsIndexer)),
        }
    app.config["STATS_EVENTS"] = events
    return warnings


def keep_queued_events(app: Flask) -> None:
    """Have RabbitMQ keep events through a restart.

    InvenioRDM publishes them as transient. A site's own ``STATS_MQ_EXCHANGE`` is left alone.
    This cannot wait for ``finalize``: invenio-stats may by then have made its queues.
    """
    if app.config.get("STATS_MQ_EXCHANGE", STATS_MQ_EXCHANGE) is not STATS_MQ_EXCHANGE:
        return
    exchange: Any = copy(STATS_MQ_EXCHANGE)
    exchange.delivery_mode = exchange.PERSISTENT_DELIVERY_MODE
    app.config["STATS_MQ_EXCHANGE"] = exchange
    if loaded := app.extensions.get("invenio-stats"):
        loaded.exchange = exchange


def register_aggregations_and_queries(app: Flask) -> None:
    config = app.config
    queries = {
        name: entry and {"permission_factory": permission_factory, **entry}
        for name, entry in config["COMMUNITY_STATS_QUERIES"].items()
    }
    _merge(app, "STATS_AGGREGATIONS", config["COMMUNITY_STATS_AGGREGATIONS"])
    _merge(app, "STATS_QUERIES", queries)


def register_schedule(app: Flask) -> None:
    config = app.config
    if not config["COMMUNITY_STATS_SCHEDULED_TASKS_ENABLED"]:
        return
    entries = dict(config["COMMUNITY_STATS_CELERYBEAT_SCHEDULE"])
    if config["COMMUNITY_STATS_DATACITE_TOKEN"]:
        entries |= config["COMMUNITY_STATS_DATACITE_CELERYBEAT_SCHEDULE"]
    if config["COMMUNITY_STATS_SUBSCRIPTIONS_ENABLED"]:
        entries |= config["COMMUNITY_STATS_SUBSCRIPTIONS_CELERYBEAT_SCHEDULE"]
    _merge(app, "CELERY_BEAT_SCHEDULE", entries)


def _merge(app: Flask, setting: str, ours: dict[str, Any]) -> None:
    theirs = app.config.get(setting) or {}
    added = {
        name: entry for name, entry in ours.items() if entry and name not in theirs
    }
    app.config[setting] = {**theirs, **added}


def finalize(app: Flask) -> None:
    """Register the parts that need InvenioRDM's other extensions to be loaded."""
    _register_components(app)
    _register_job(app)
    _register_community_settings(app)


def _register_components(app: Flask) -> None:
    records = app.extensions["invenio-rdm-records"]
    requests = app.extensions["invenio-requests"]
    for prefix, service, component in (
        ("RDM_RECORDS", records.records_service, RecordCommunityEventComponent),
        ("RDM_RECORDS", records.records_service, ReviewSubmissionComponent),
        (
            "RDM_RECORD_COMMUNITIES",
            records.record_communities_service,
            RecordCommunityEventTrackingComponent,
        ),
        (
            "REQUESTS_EVENTS",
            requests.request_events_service,
            CommunityAcceptedEventComponent,
        ),
    ):
        components = list(service.config.components)
        if component not in components:
            app.config[f"{prefix}_SERVICE_COMPONENTS"] = [*components, component]


def _register_job(app: Flask) -> None:
    from .jobs import AggregateStatisticsJob

    jobs = app.extensions["invenio-jobs"].registry
    if AggregateStatisticsJob.id not in jobs.get_all():
        jobs.register(AggregateStatisticsJob)


def _register_community_settings(app: Flask) -> None:
    config = app.config
    namespaces = config["COMMUNITIES_NAMESPACES"]
    config["COMMUNITIES_NAMESPACES"] = {NAMESPACE: None, **namespaces}
    theirs = list(config["COMMUNITIES_CUSTOM_FIELDS"])
    taken = {field.name for field in theirs}
    config["COMMUNITIES_CUSTOM_FIELDS"] = theirs + [
        f for f in FIELDS if f.name not in taken
    ]
    components = list(app.extensions["invenio-communities"].service.config.components)
    if CommunitySettingsComponent not in components:
        components.insert(0, CommunitySettingsComponent)
        config["COMMUNITIES_SERVICE_COMPONENTS"] = components

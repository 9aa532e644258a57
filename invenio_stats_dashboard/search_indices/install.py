"""Puts templates and mappings in place. Whatever writes calls this first."""

from invenio_cache import current_cache

from ..counting.shapes import Json
from ..settings import digest
from . import names
from .client import IF_ANY, SLOW, client, prefixed
from .definitions import (
    DATE,
    KEYWORD,
    PRIORITY,
    event_fields,
    event_template_name,
    templates,
)


def _with_migration_templates(own: dict[str, Json]) -> dict[str, Json]:
    bookmarks = prefixed(names.REINDEXING)
    properties = dict.fromkeys(("event_type", "phase"), KEYWORD)
    own[bookmarks] = {
        "index_patterns": [bookmarks],
        "priority": PRIORITY,
        "template": {
            "settings": {"index": {"number_of_shards": 1}},
            "mappings": {"dynamic": False, "properties": properties},
        },
    }
    for kind in names.EVENT_TYPES:
        # No alias: a copy must stay out of the host's while it is half full.
        name = event_template_name(kind)
        own[f"{name}-copies"] = {
            "index_patterns": [
                f"{prefixed(names.events_alias(kind))}-*{names.MIGRATED}"
            ],
            "priority": PRIORITY + 1,
            "template": {**own[name]["template"], "aliases": {}},
        }
    return own


def outdated_templates() -> dict[str, Json]:
    """Give the templates that OpenSearch lacks, or has in another form."""
    answer = client().indices.get_index_template(
        name=prefixed("stats-community-*"),
        filter_path="index_templates.name,index_templates.index_template._meta",
        ignore=404,
    )
    installed = {
        entry["name"]: entry.get("index_template", {}).get("_meta", {}).get("digest")
        for entry in answer.get("index_templates", ())
    }
    return {
        name: {**template, "_meta": {"digest": digest(template)}}
        for name, template in _with_migration_templates(templates()).items()
        if installed.get(name) != digest(template)
    }


def ensure_templates() -> None:
    """Put the missing and outdated templates; one request where there are none."""
    of_events = {event_template_name(kind) for kind in names.EVENT_TYPES}
    for name, template in outdated_templates().items():
        mappings = template["template"]["mappings"]
        if name in of_events:
            # Queued events may still carry the field of a breakdown that was dropped.
            mappings["properties"] = _installed_fields(name) | mappings["properties"]
        else:
            add_fields(",".join(template["index_patterns"]), mappings["properties"])
        client().indices.put_index_template(
            name=name, body=template, request_timeout=SLOW
        )


def _installed_fields(name: str) -> Json:
    found = client().indices.get_index_template(name=name, ignore=404)
    for entry in found.get("index_templates", ()):
        return dict(entry["index_template"]["template"]["mappings"]["properties"])
    return {}


def add_fields(indices: str, fields: Json) -> None:
    """Map those of the fields that these indices lack."""
    for index, found in client().indices.get_mapping(index=indices, **IF_ANY).items():
        mapped = found["mappings"].get("properties", {})
        if missing := {name: f for name, f in fields.items() if name not in mapped}:
            client().indices.put_mapping(
                index=index, body={"properties": missing}, request_timeout=SLOW
            )


def ensure_event_fields(index: str) -> None:
    """Let an event index from before our template, or a breakdown, take our fields."""
    add_fields(index, {"updated_timestamp": DATE, **event_fields()})


def _ready_key() -> str:
    return f"{prefixed('stats-community')}:mapped:{digest(event_fields())}"


def announce_mappings() -> None:
    """Tell the event builders that an indexer which knows their fields is at work."""
    current_cache.set(_ready_key(), True, timeout=0)


def mappings_are_ready() -> bool:
    return bool(current_cache.get(_ready_key()))

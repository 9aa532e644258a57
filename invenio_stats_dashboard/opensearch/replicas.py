"""The replicas and shards that the site's own templates give, which ours would shadow.

OpenSearch makes an index from the one composable template of highest priority that
matches it, and only without one from all matching legacy templates, in their order.
"""

from collections.abc import Callable
from fnmatch import fnmatchcase
from typing import Any

from opensearchpy import AuthorizationException

from ..runtime import cache
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import Json, today
from .client import client

SETTINGS = ("number_of_replicas", "auto_expand_replicas")
SHARDS = "number_of_shards"

_TEMPLATES = "site-templates"


def site_templates() -> Json:
    """Give the ``composable`` and the ``legacy`` ones, each weakest first; cached."""
    return dict(cache.cached(_TEMPLATES, _read_site_templates, seconds=600))


def forget_site_templates() -> None:
    cache.forget(_TEMPLATES)


def replica_settings(pattern: str, templates: Json) -> Json:
    """Give what the site sets for an index, or for the next that matches a pattern.

    Where it sets nothing, the index follows the site's view events.
    """
    for own in (pattern, f"{prefixed(names.events_alias('view'))}-*"):
        given = _given(own, templates)
        if found := {name: given[name] for name in SETTINGS if name in given}:
            return found
    return {}


def shard_settings(pattern: str, templates: Json) -> Json:
    """Give the site's number of shards for an event index. Our own are too small for more."""
    is_of_events = pattern.startswith(prefixed("events-stats-"))
    shards = is_of_events and _given(pattern, templates).get(SHARDS)
    return {SHARDS: shards} if shards else {}


def _given(pattern: str, templates: Json) -> Json:
    index = pattern.replace("-2*", f"-{today():%Y}").replace("*", f"{today():%Y-%m}")
    composable, legacy = (
        [
            template["replicas"]
            for template in templates[kind]
            if any(fnmatchcase(index, p) for p in template["patterns"])
        ]
        for kind in ("composable", "legacy")
    )
    return _merged(composable[-1:] or legacy)


def _merged(settings: list[Json]) -> Json:
    return {name: value for each in settings for name, value in each.items()}


def _replicas(template: Json) -> Json:
    settings = template.get("settings", {}).get("index", {})
    return {name: settings[name] for name in (*SETTINGS, SHARDS) if name in settings}


def _if_allowed(request: Callable[..., Any], *paths: str) -> Json:
    try:
        return dict(request(filter_path=",".join(paths), ignore=404))
    except AuthorizationException:
        # A site's account on a shared cluster may not be allowed to ask.
        return {}


def _read_site_templates() -> Json:
    legacy = _if_allowed(
        client().indices.get_template, "*.order", "*.index_patterns", "*.settings"
    )
    return {
        "composable": _read_composable(),
        "legacy": [
            {"patterns": template["index_patterns"], "replicas": replicas}
            for _, template in sorted(
                legacy.items(), key=lambda item: (item[1]["order"], item[0])
            )
            if (replicas := _replicas(template))
        ],
    }


def _read_composable() -> list[Json]:
    keys = ("index_patterns", "priority", "composed_of", "template.settings")
    entries = _if_allowed(
        client().indices.get_index_template,
        "index_templates.name",
        *(f"index_templates.index_template.{key}" for key in keys),
    ).get("index_templates", ())
    theirs = [
        entry["index_template"]
        for entry in sorted(entries, key=lambda entry: entry["name"])
        if not entry["name"].startswith(prefixed("stats-community-"))
    ]
    components = _read_components() if any(t.get("composed_of") for t in theirs) else {}
    found = []
    for template in sorted(theirs, key=lambda t: t.get("priority", 0)):
        parts = [components.get(name, {}) for name in template.get("composed_of", ())]
        replicas = _merged([*parts, _replicas(template.get("template", {}))])
        found.append({"patterns": template["index_patterns"], "replicas": replicas})
    return found


def _read_components() -> dict[str, Json]:
    entries = _if_allowed(
        client().cluster.get_component_template,
        "component_templates.name",
        "component_templates.component_template.template.settings",
    ).get("component_templates", ())
    return {
        entry["name"]: _replicas(
            entry.get("component_template", {}).get("template", {})
        )
        for entry in entries
    }

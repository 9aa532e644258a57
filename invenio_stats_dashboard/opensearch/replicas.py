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
    return {n: value for own in composable[-1:] or legacy for n, value in own.items()}


def _entry(template: Json, *parts: Json) -> Json:
    """Give a template's patterns, and what these parts of it set. The last one prevails."""
    given = [part.get("settings", {}).get("index", {}) for part in parts]
    found = {n: own[n] for own in given for n in (*SETTINGS, SHARDS) if n in own}
    return {"patterns": template["index_patterns"], "replicas": found}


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
    ordered = sorted(legacy, key=lambda name: (legacy[name]["order"], name))
    entries = (_entry(legacy[name], legacy[name]) for name in ordered)
    given = [entry for entry in entries if entry["replicas"]]
    return {"composable": _read_composable(), "legacy": given}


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
        found.append(_entry(template, *parts, template.get("template", {})))
    return found


def _read_components() -> dict[str, Json]:
    entries = _if_allowed(
        client().cluster.get_component_template,
        "component_templates.name",
        "component_templates.component_template.template.settings",
    ).get("component_templates", ())
    return {
        entry["name"]: entry.get("component_template", {}).get("template", {})
        for entry in entries
    }

"""Puts templates, mappings and aliases in place. Whatever writes calls this first.

That call is also what keeps this version from writing into a newer format.
"""

import re

from invenio_cache import current_cache
from invenio_stats.proxies import current_stats

from ..catalog.series import RECORD_SERIES, SERIES
from ..runtime.cache import cache_key
from ..search_indices import names
from ..search_indices.mappings import DATE, event_fields
from ..search_indices.names import prefixed
from ..search_indices.templates import FORMAT, STAMP, event_template_name, templates
from ..utils import Json, digest
from . import replicas, state
from .bulk import write
from .client import IF_ANY, SLOW, client
from .formats import (
    FIELDS_STAMP,
    check_indices,
    installed_templates,
    require_known_format,
)

#: The installed templates, and all that shapes ours, when the two last agreed.
_last_match: list[object] = []
#: The announcements that this process has seen. None is ever taken back.
_announced: set[str] = set()
_ALIASES = [names.MEMBERSHIP, names.TOOL_HITS, *(s.alias for s in SERIES.values())]


def _wanted_templates(site_templates: Json) -> dict[str, Json]:
    wanted = {}
    for name, template in templates().items():
        inner, pattern = template["template"], template["index_patterns"][-1]
        # A copy takes what the month that it replaces would.
        pattern = pattern.removesuffix(names.MIGRATED)
        theirs = replicas.replica_settings(pattern, site_templates)
        theirs |= replicas.shard_settings(pattern, site_templates)
        settings = {"index": inner["settings"]["index"] | theirs}
        whole = template | {"template": inner | {"settings": settings}}
        wanted[name] = whole | {"_meta": {"digest": digest(whole), STAMP: FORMAT}}
    return wanted


def _differing(installed: dict[str, Json]) -> dict[str, Json]:
    """Compare; building the templates is slow, so a match is remembered."""
    site_templates = replicas.site_templates()
    sources = [current_stats.events_config.get(n) for n in names.EVENT_TYPES.values()]
    seen = [installed, site_templates, prefixed(""), event_fields(), sources]
    if seen == _last_match:
        return {}
    wanted = _wanted_templates(site_templates).items()
    differing = {
        name: own for name, own in wanted if installed.get(name) != own["_meta"]
    }
    _last_match[:] = [] if differing else seen
    return differing


def outdated_templates() -> dict[str, Json]:
    """Give the templates that OpenSearch lacks, or has in another form.

    Raises ``NewerFormatError`` where a later version has been at work.
    """
    installed = installed_templates()
    if not _differing(installed):
        require_known_format(check_indices)
        return {}
    check_indices()
    replicas.forget_site_templates()
    return _differing(installed)


def ensure_templates() -> bool:
    """Put the missing and outdated templates; one request where there are none.

    Says whether indices came to light that had been restored before the templates.
    """
    of_events = {event_template_name(kind) for kind in names.EVENT_TYPES}
    outdated = outdated_templates()
    for name, template in outdated.items():
        mappings = template["template"]["mappings"]
        if name in of_events:
            # Queued events may still carry the field of a breakdown that was dropped.
            mappings["properties"] = _installed_fields(name) | mappings["properties"]
        else:
            add_fields(",".join(template["index_patterns"]), mappings["properties"])
        client().indices.put_index_template(
            name=name, body=template, request_timeout=SLOW
        )
    return bool(outdated) and attach_indices()


def prepare_indices() -> None:
    """Begin a run with this. An index may have lost its alias under our templates too."""
    ensure_templates()
    attach_indices()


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
            meta = found["mappings"].get("_meta", {})
            meta = meta if STAMP in meta else {FIELDS_STAMP: FORMAT, **meta}
            body = {"_meta": meta, "properties": missing}
            client().indices.put_mapping(index=index, body=body, request_timeout=SLOW)


def ensure_event_fields(index: str) -> None:
    """Let an event index from before our template, or a breakdown, take our fields."""
    add_fields(index, {"updated_timestamp": DATE, **event_fields()})


def _ready_key() -> str:
    return cache_key("mapped", digest(event_fields()))


def announce_mappings() -> None:
    """Tell the event builders that an indexer which knows their fields is at work."""
    current_cache.set(_ready_key(), True, timeout=0)


def mappings_are_ready() -> bool:
    key = _ready_key()
    if key not in _announced and current_cache.get(key):
        _announced.add(key)
    return key in _announced


def detached_indices() -> dict[str, str]:
    """Give the alias, without its prefix, of each yearly index that lacks it."""
    found = client().indices.get_alias(index=prefixed("stats-community-*"), **IF_ANY)
    return {
        index: alias
        for index, own in found.items()
        for alias in _ALIASES
        if re.fullmatch(rf"{re.escape(prefixed(alias))}-\d{{4}}", index)
        and prefixed(alias) not in own["aliases"]
    }


def attach_indices() -> bool:
    """Add the missing aliases, and say whether there were any.

    A tool such as elasticdump restores an index's mapping and documents, and leaves its
    aliases to the templates. If those came later, no reader sees the index.
    """
    if not (detached := detached_indices()):
        return False
    if names.MEMBERSHIP in detached.values():
        # A run may have counted without the log. Without a fingerprint, the next counts
        # the records again.
        doubtful = state.read_progress(RECORD_SERIES)
        for progress in doubtful.values():
            progress.fingerprint = None
        write(progress.save_action(series) for series, progress in doubtful.items())
    actions = [{"add": {"index": i, "alias": prefixed(a)}} for i, a in detached.items()]
    client().indices.update_aliases(body={"actions": actions}, request_timeout=SLOW)
    return True

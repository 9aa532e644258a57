"""Our index templates. They are made in code, because settings shape them."""

import json
from pathlib import Path

from invenio_search import current_search
from invenio_stats.proxies import current_stats

from ..catalog.documents import (
    ImportedEvent,
    LabelDocument,
    MembershipEvent,
    ToolHit,
    UsageEvent,
)
from ..catalog.series import SERIES
from ..errors import ConfigurationError
from ..utils import Json
from . import names
from .mappings import DATE, KEYWORD, LONG, event_fields, fields_of, series_fields
from .names import prefixed

#: The version of what we store, in the ``_meta`` of every index made from our templates.
FORMAT = 2

#: Above any template of InvenioRDM's or the site's for the same indices.
PRIORITY = 500
#: Holds ``FORMAT`` in the ``_meta`` of our templates, and of the indices made from them.
STAMP = "community_stats_format"
#: No question goes by these fields of imported usage, and indexing them would slow an import.
_ONLY_READ = ("daily_visitor_id", "unique_session_id", "unique_id", "file_id")


def configured_kinds() -> list[str]:
    """Name those of ``view`` and ``download`` that have an entry in ``STATS_EVENTS``."""
    entries = current_stats.events_config
    return [kind for kind, name in names.EVENT_TYPES.items() if name in entries]


def invenio_event_template(kind: str) -> Json:
    """Read the site's own template for an event type, legacy or composable."""
    module = current_stats.events_config[names.EVENT_TYPES[kind]]["templates"]
    for path in current_search.register_templates(module).values():
        text = Path(path).read_text().replace("__SEARCH_INDEX_PREFIX__", prefixed(""))
        found = json.loads(text)
        if f"{prefixed(names.events_alias(kind))}-*" in found["index_patterns"]:
            return dict(found.get("template", found))
    raise LookupError(f"{module} has no template for {names.events_alias(kind)}-*.")


def check_event_fields() -> None:
    """Refuse to overwrite a field that the site's own events have."""
    for kind in configured_kinds():
        mapped = invenio_event_template(kind)["mappings"]["properties"]
        if taken := sorted(event_fields().keys() & mapped):
            raise ConfigurationError(
                f"This site's {kind} events already have {', '.join(taken)}. Give "
                "each breakdown another 'event_field' in COMMUNITY_STATS_SUBCOUNT_CONFIGS; "
                "any other field must be renamed on the site's side."
            )


def event_template(kind: str) -> Json:
    """Make InvenioRDM's template with our fields; a composable one replaces it whole."""
    theirs, alias = invenio_event_template(kind), prefixed(names.events_alias(kind))
    mappings = theirs["mappings"]
    return _template(
        [f"{alias}-*"],
        {**mappings, "properties": {**event_fields(), **mappings["properties"]}},
        aliases={**theirs.get("aliases", {}), alias: {}},
        settings=theirs.get("settings", {}),
    )


def _template(
    patterns: list[str], mappings: Json, aliases: Json, settings: Json | None = None
) -> Json:
    flat = {**(settings or {})}
    flat |= flat.pop("index", {})
    flat = {key.removeprefix("index."): value for key, value in flat.items()}
    meta = {**mappings.get("_meta", {}), STAMP: FORMAT}
    return {
        "index_patterns": patterns,
        "priority": PRIORITY,
        "template": {
            "settings": {"index": {"number_of_shards": 1, **flat}},
            "mappings": {**mappings, "_meta": meta},
            "aliases": aliases,
        },
    }


def _yearly(alias: str, properties: Json, **more: object) -> Json:
    # A year's first digit keeps names such as <alias>-reindexing out.
    patterns = [f"{prefixed(alias)}-{digit}*" for digit in "012"]
    mappings = {"dynamic": False, "properties": properties, **more}
    return _template(patterns, mappings, {prefixed(alias): {}})


def _single(index: str, **properties: Json) -> Json:
    return _template(
        [prefixed(index)], {"dynamic": False, "properties": properties}, {}
    )


def event_template_name(kind: str) -> str:
    return prefixed(f"stats-community-{names.EVENT_TYPES[kind]}-events")


def templates() -> dict[str, Json]:
    """Give every template by its name; all begin with ``<prefix>stats-community-``."""
    imported = fields_of(ImportedEvent) | event_fields()
    own = {
        names.MEMBERSHIP: _yearly(
            names.MEMBERSHIP,
            fields_of(MembershipEvent),
            date_detection=False,
            dynamic_templates=[
                {"values": {"path_match": "values.*", "mapping": KEYWORD}}
            ],
        ),
        **{s.alias: _yearly(s.alias, series_fields(s)) for s in SERIES.values()},
        names.TOOL_HITS: _yearly(names.TOOL_HITS, fields_of(ToolHit)),
        names.METADATA_DOWNLOADS: _single(
            f"{names.METADATA_DOWNLOADS}-*", **fields_of(UsageEvent) | event_fields()
        ),
        names.IMPORTED: _single(
            f"{names.IMPORTED}-*",
            **{n: f for n, f in imported.items() if n not in _ONLY_READ},
        ),
        names.STATE: _single(names.STATE, kind=KEYWORD, series=KEYWORD),
        names.LABELS: _single(names.LABELS, **fields_of(LabelDocument)),
        names.CHECKPOINTS: _single(
            names.CHECKPOINTS,
            **dict.fromkeys(["series", "community_id"], KEYWORD),
            **dict.fromkeys(["part", "parts", "bytes", "replayed"], LONG),
            day=DATE,
        ),
        names.FIRSTS: _single(names.FIRSTS, days={"type": "integer"}),
        names.SUBSCRIPTIONS: _single(names.SUBSCRIPTIONS, user_id=KEYWORD),
        names.PARKED: _single(names.PARKED, event_type=KEYWORD, timestamp=DATE),
        names.REINDEXING: _single(names.REINDEXING, event_type=KEYWORD, phase=KEYWORD),
    }
    found = {prefixed(name): template for name, template in own.items()}
    for kind in configured_kinds():
        found[name := event_template_name(kind)] = events = event_template(kind)
        found[f"{name}-copies"] = {
            "index_patterns": [events["index_patterns"][0] + names.MIGRATED],
            "priority": PRIORITY + 1,
            # No alias: a migration's copy must stay out of sight while it is half full.
            "template": {**events["template"], "aliases": {}},
        }
    return found

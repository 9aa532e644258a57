"""Our index templates. They are made in code, because settings shape them."""

import json
from pathlib import Path

from invenio_search import current_search
from invenio_stats.proxies import current_stats

from ..catalog.series import BASES, SERIES, Series
from ..errors import ConfigurationError
from ..settings import breakdowns
from ..utils import Json
from . import names
from .names import prefixed

#: The version of what we store, in the ``_meta`` of every index made from our templates.
FORMAT = 1

#: Above any template of InvenioRDM's or the site's for the same indices.
PRIORITY = 500

KEYWORD = {"type": "keyword"}
DATE = {"type": "date"}
LONG = {"type": "long"}
BOOLEAN = {"type": "boolean"}
STORED_ONLY = {"type": "object", "enabled": False}


def event_fields() -> Json:
    """Map the fields that we add to InvenioRDM's views and downloads."""
    described = [b.event_field for b in breakdowns() if b.in_records and b.in_usage]
    keywords = ["community_ids", "referrer_host", "owner", "creators", "marks"]
    keywords += ["network", "accessor"]
    fields: Json = {
        **dict.fromkeys([*keywords, *described], KEYWORD),
        **dict.fromkeys(["is_draft", "is_restricted", "synthetic"], BOOLEAN),
    }
    if "journal_title" in fields:
        fields["periodical"] = {"type": "alias", "path": "journal_title"}
    return fields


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
    for kind, event_type in names.EVENT_TYPES.items():
        if event_type not in current_stats.events_config:
            continue
        mapped = invenio_event_template(kind)["mappings"]["properties"]
        if taken := sorted(event_fields().keys() & mapped):
            raise ConfigurationError(
                f"This site's {event_type} events already have {', '.join(taken)}. Give "
                "each breakdown another 'event_field' in COMMUNITY_STATS_SUBCOUNT_CONFIGS; "
                "any other field must be renamed on the site's side."
            )


def event_template(kind: str) -> Json:
    """Make InvenioRDM's template with our fields; a composable one replaces it whole."""
    host, alias = invenio_event_template(kind), prefixed(names.events_alias(kind))
    mappings = host["mappings"]
    return _template(
        [f"{alias}-*"],
        {**mappings, "properties": {**event_fields(), **mappings["properties"]}},
        aliases={**host.get("aliases", {}), alias: {}},
        settings=host.get("settings", {}),
    )


def _template(
    patterns: list[str], mappings: Json, aliases: Json, settings: Json | None = None
) -> Json:
    flat = {**(settings or {})}
    flat |= flat.pop("index", {})
    flat = {key.removeprefix("index."): value for key, value in flat.items()}
    meta = {**mappings.get("_meta", {}), "community_stats_format": FORMAT}
    return {
        "index_patterns": patterns,
        "priority": PRIORITY,
        "template": {
            "settings": {"index": {"number_of_shards": 1, **flat}},
            "mappings": {**mappings, "_meta": meta},
            "aliases": aliases,
        },
    }


def _yearly(alias: str, mappings: Json) -> Json:
    # A year's first digit keeps names such as <alias>-reindexing out.
    patterns = [f"{prefixed(alias)}-{digit}*" for digit in "012"]
    return _template(patterns, {"dynamic": False, **mappings}, {prefixed(alias): {}})


def _single(index: str, **properties: Json) -> Json:
    return _template(
        [prefixed(index)], {"dynamic": False, "properties": properties}, {}
    )


def _membership() -> Json:
    keywords = [
        "community_id",
        "record_id",
        "parent_id",
        "event_type",
        "owner",
        "creators",
        "identifiers",
        "cites",
        "cited_by",
    ]
    dates = ["timestamp", "updated_timestamp", "event_date", "deleted_date", "end_day"]
    return _yearly(
        names.MEMBERSHIP,
        {
            "date_detection": False,
            "dynamic_templates": [
                {"values": {"path_match": "values.*", "mapping": KEYWORD}}
            ],
            "properties": {
                **dict.fromkeys(keywords, KEYWORD),
                **dict.fromkeys([*dates, "record_created_date"], DATE),
                **dict.fromkeys(["record_published_date", "end_time"], DATE),
                **dict.fromkeys(["is_deleted", "is_restricted"], BOOLEAN),
                **dict.fromkeys(["stay", "file_count", "data_volume"], LONG),
                "start_day": {"properties": dict.fromkeys(BASES, DATE)},
                "start_time": {"properties": dict.fromkeys(BASES, DATE)},
                "files_by_type": STORED_ONLY,
                "values": {"type": "object", "dynamic": True},
            },
        },
    )


def _series(series: Series) -> Json:
    dates = ["period_start", "period_end"] if series.is_delta else ["snapshot_date"]
    properties = {
        **dict.fromkeys(["community_id", "digest"], KEYWORD),
        **dict.fromkeys(["timestamp", "updated_timestamp", *dates], DATE),
        **dict.fromkeys(series.totals, LONG),
        **dict.fromkeys(["subcounts", "distinct"], STORED_ONLY),
    }
    return _yearly(series.alias, {"properties": properties})


def _tool_hits() -> Json:
    keywords = ["kind", "recid", "parent_recid", "unique_id", "community_ids"]
    keywords += ["visitor_id", "unique_session_id", "country", "access_status"]
    properties = {
        **dict.fromkeys(keywords, KEYWORD),
        **dict.fromkeys(["timestamp", "updated_timestamp"], DATE),
        **dict.fromkeys(["is_draft", "via_api"], BOOLEAN),
    }
    return _yearly(names.TOOL_HITS, {"properties": properties})


def event_template_name(kind: str) -> str:
    return prefixed(f"stats-community-{names.EVENT_TYPES[kind]}-events")


def templates() -> dict[str, Json]:
    """Give every template by its name; all begin with ``<prefix>stats-community-``."""
    own = {
        names.MEMBERSHIP: _membership(),
        **{series.alias: _series(series) for series in SERIES.values()},
        names.TOOL_HITS: _tool_hits(),
        names.STATE: _single(names.STATE, kind=KEYWORD, series=KEYWORD),
        names.LABELS: _single(
            names.LABELS, breakdown=KEYWORD, id=KEYWORD, spellings=KEYWORD
        ),
        names.CHECKPOINTS: _single(names.CHECKPOINTS, day=DATE, part=LONG),
        names.SUBSCRIPTIONS: _single(names.SUBSCRIPTIONS, user_id=KEYWORD),
        names.PARKED: _single(names.PARKED, event_type=KEYWORD, timestamp=DATE),
    }
    return {
        **{prefixed(name): template for name, template in own.items()},
        **{
            event_template_name(kind): event_template(kind)
            for kind in names.EVENT_TYPES
        },
    }

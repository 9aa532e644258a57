"""Keeps this version away from what a later one has stored.

One number, ``FORMAT``, versions all stored data. Our templates and indices carry it,
and vouch for what cannot: InvenioRDM's bookmarks, and whatever is in the database.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress

from opensearchpy import AuthorizationException

from ..errors import NewerFormatError
from ..runtime import cache
from ..search_indices import names
from ..search_indices.names import prefixed
from ..search_indices.templates import FORMAT, STAMP
from ..utils import Json
from .client import IF_ANY, client

#: In the ``_meta`` of an index which only had our fields added. ``STAMP`` would pass an
#: event index off as migrated.
FIELDS_STAMP = "community_stats_fields_format"

_CHECKED = f"format-{FORMAT}"


def check_format() -> None:
    """Raise ``NewerFormatError`` if a template or an index is a later version's."""
    # Where the templates may not be read, the indices still carry the number.
    with suppress(AuthorizationException):
        installed_templates()
    check_indices()


def require_known_format(check: Callable[[], None] = check_format) -> None:
    """The same for readers, who ask OpenSearch only once in a while."""

    def is_known() -> bool:
        check()
        return True

    cache.cached(_CHECKED, is_known, seconds=600)


def installed_templates() -> dict[str, Json]:
    """Give the ``_meta`` of each template of ours; raise if one is of a newer format."""
    answer = client().indices.get_index_template(
        name=prefixed("stats-community-*"),
        filter_path="index_templates.name,index_templates.index_template._meta",
        ignore=404,
    )
    found = {
        entry["name"]: entry.get("index_template", {}).get("_meta", {})
        for entry in answer.get("index_templates", ())
    }
    _refuse_newer("template", found)
    return found


def check_indices() -> None:
    """Raise if an index is of a newer format, as one restored from a snapshot may be."""
    patterns = ["stats-community", *map(names.events_alias, names.EVENT_TYPES)]
    answer = client().indices.get_mapping(
        index=",".join(f"{prefixed(pattern)}-*" for pattern in patterns),
        filter_path="*.mappings._meta",
        **IF_ANY,
    )
    _refuse_newer("index", {i: own["mappings"]["_meta"] for i, own in answer.items()})


def _refuse_newer(kind: str, metas: Mapping[str, Json]) -> None:
    for name, meta in sorted(metas.items()):
        for found in (meta.get(STAMP, 1), meta.get(FIELDS_STAMP, 1)):
            if found not in range(1, FORMAT + 1):
                cache.forget(_CHECKED)
                raise NewerFormatError(
                    f"The {kind} {name} has format {found!r}, and this version of "
                    f"invenio-stats-dashboard knows formats up to {FORMAT}. It writes "
                    "nothing until the later version is installed again."
                )

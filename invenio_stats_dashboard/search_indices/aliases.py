"""Gives our yearly indices the aliases that they lack.

A tool such as elasticdump restores an index's mapping and documents, and leaves its
aliases to the templates. If those came later, no reader sees the index.
"""

import re

from ..counting.shapes import SERIES
from . import names, state
from .bulk import write
from .client import IF_ANY, SLOW, client, prefixed

#: The family of series that depends on each alias, if one does.
_FAMILIES = {
    names.MEMBERSHIP: "records",
    names.TOOL_HITS: None,
    **{series.alias: series.family for series in SERIES.values()},
}


def detached_indices() -> dict[str, str]:
    """Give the alias, without its prefix, of each yearly index that lacks it."""
    found = client().indices.get_alias(index=prefixed("stats-community-*"), **IF_ANY)
    return {
        index: alias
        for index, own in found.items()
        for alias in _FAMILIES
        if re.fullmatch(rf"{re.escape(prefixed(alias))}-\d{{4}}", index)
        and prefixed(alias) not in own["aliases"]
    }


def attach_indices() -> bool:
    """Add the missing aliases, and say whether there were any."""
    if not (detached := detached_indices()):
        return False
    # A run may have counted without these indices. Without a fingerprint, the next
    # counts everything again.
    families = {_FAMILIES[alias] for alias in detached.values()}
    doubtful = state.read_progress(s for s in SERIES.values() if s.family in families)
    for progress in doubtful.values():
        progress.fingerprint = None
    write(progress.saving(series) for series, progress in doubtful.items())
    actions = [
        {"add": {"index": index, "alias": prefixed(alias)}}
        for index, alias in detached.items()
    ]
    client().indices.update_aliases(body={"actions": actions}, request_timeout=SLOW)
    return True

"""Gives our yearly indices the aliases that they lack.

A tool such as elasticdump restores an index's mapping and documents, and leaves its
aliases to the templates. If those came later, no reader sees the index.
"""

import re

from ..catalog.series import RECORD_SERIES, SERIES
from ..search_indices import names
from ..search_indices.names import prefixed
from . import state
from .bulk import write
from .client import IF_ANY, SLOW, client

_ALIASES = [names.MEMBERSHIP, names.TOOL_HITS, *(s.alias for s in SERIES.values())]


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
    """Add the missing aliases, and say whether there were any."""
    if not (detached := detached_indices()):
        return False
    if names.MEMBERSHIP in detached.values():
        # A run may have counted without the log. Without a fingerprint, the next counts
        # the records again.
        doubtful = state.read_progress(RECORD_SERIES)
        for progress in doubtful.values():
            progress.fingerprint = None
        write(progress.save_action(series) for series, progress in doubtful.items())
    actions = [
        {"add": {"index": index, "alias": prefixed(alias)}}
        for index, alias in detached.items()
    ]
    client().indices.update_aliases(body={"actions": actions}, request_timeout=SLOW)
    return True

"""Puts event indices in order after a restore that left their aliases to the templates.

No template can say whether a ``-v2.0.0`` index is a month's only one, or a half-made
copy. Nor can a bookmark, which may be from another moment. So this goes by the indices.
"""

import re

from ...opensearch.client import count, get_many, search
from ...opensearch.dsl import where
from ...opensearch.formats import FIELDS_STAMP
from ...search_indices import names
from ...search_indices.templates import STAMP
from ...utils import Json, as_day
from .. import usage_log
from ..invenio_figures import recount_invenio_figures
from ..recounts import note_days
from . import bookmarks, indices
from .bookmarks import COPYING, RESTORING, SWITCHING
from .indices import UNDATED
from .months import Month, list_indices
from .switch import is_read, settle

#: So many of an index's events show whether another index has replaced it.
_SAMPLE = 500


def _indices_of(kind: str) -> Json:
    return list_indices(f"{usage_log.alias(kind)}-*")


def is_all_migrated() -> bool:
    """Say, in one request, whether every event index is ours and has its aliases."""
    read_aliases = [usage_log.alias(kind) for kind in usage_log.KINDS]
    found = list_indices(*read_aliases, *(f"{alias}-*" for alias in read_aliases))
    return all(
        STAMP in own.get("mappings", {}).get("_meta", {})
        and own.get("aliases", {}).keys() & read_aliases
        and index.removesuffix(names.MIGRATED) in (index, *own["aliases"])
        for index, own in found.items()
    )


def missing_aliases(kind: str) -> list[Json]:
    """Give the ``index`` and ``alias`` that readers or writers lack of each month of ours."""
    found = _indices_of(kind)
    missing: list[Json] = []
    for index, own in found.items():
        month, aliases = Month.of(kind, index), own.get("aliases", {})
        if "verified_before_close" in own["settings"]["index"]:
            continue
        if index == month.name:
            meta = own.get("mappings", {}).get("_meta", {})
            is_dated = re.fullmatch(r"\d{4}(-\d\d)?", month.period)
            is_ours = is_dated and (STAMP in meta or FIELDS_STAMP in meta)
            if not (is_ours or month.copy in found):
                continue
        elif month.name in found:
            continue
        if month.read_alias not in aliases:
            if _is_replaced(month, index) and month.copy not in found.keys() - {index}:
                continue
            missing.append({"index": index, "alias": month.read_alias})
        if index == month.copy and month.name not in aliases:
            missing.append(
                {"index": index, "alias": month.name, "is_write_index": True}
            )
    return missing


def _is_replaced(month: Month, index: str) -> bool:
    """A site that merged months into a yearly index has taken them out on purpose."""
    sample = search(index, {"size": _SAMPLE, "_source": False})["hits"]["hits"]
    same = where({"ids": {"values": [hit["_id"] for hit in sample]}})
    return bool(sample) and count(month.read_alias, same) >= len(sample)


def put_in_order(kind: str) -> None:
    """Settle switches, and add the missing aliases. The indexer's lock must be held."""
    for bookmark in bookmarks.unsettled(kind):
        settle(bookmark)
    if missing := missing_aliases(kind):
        indices.change_aliases(*({"add": each} for each in missing))


def stray_copies(*kinds: str) -> list[Month]:
    """List the months that have their index, and beside it a copy not made from that."""
    stray = []
    for kind in kinds or usage_log.KINDS:
        found = _indices_of(kind)
        for index in found:
            month = Month.of(kind, index)
            if index.endswith(names.MIGRATED) and month.name in found:
                bookmark = bookmarks.read(month)
                is_own = (
                    bookmark.phase == COPYING
                    and bookmark.source
                    == found[month.name]["settings"]["index"]["uuid"]
                    and month.read_alias not in found[index].get("aliases", {})
                )
                if not (is_own or bookmark.phase in (SWITCHING, RESTORING)):
                    stray.append(month)
    return stray


def merge_stray_copy(month: Month) -> None:
    """Move a stray copy's events into the month's index. The month's lock must be held."""
    if month not in stray_copies(month.kind):
        return
    was_read = is_read(month, month.copy)
    if was_read:
        indices.move_aliases(month.copy, month.name)
    missing = indices.missing_from(month.name, month.copy)
    events = (event for ids in missing for event in get_many(month.copy, ids).items())
    if indices.add_events(month.name, month.copy, events) or was_read:
        # InvenioRDM may have counted these days twice, or without the copy's events.
        days = [as_day(d) for d in indices.signatures(month.copy) if d != UNDATED]
        note_days(days)
        recount_invenio_figures(names.EVENT_TYPES[month.kind], days, with_current=True)
    indices.discard(month.copy, kept_in=month.name)
    bookmarks.read(month).delete()


def misplaced_indices() -> list[str]:
    """Name the event indices that readers miss, or see twice, until the next run."""
    # A migration may end a switch during the first look.
    return sorted((found := _misplaced()) and found & _misplaced())


def _misplaced() -> set[str]:
    switching = {bookmark.month for bookmark in bookmarks.unsettled(*usage_log.KINDS)}
    found = set()
    for kind in usage_log.KINDS:
        detached = (each["index"] for each in missing_aliases(kind))
        found |= {index for index in detached if Month.of(kind, index) not in switching}
    for month in stray_copies():
        if is_read(month, month.copy) or any(
            indices.missing_from(month.name, month.copy)
        ):
            found.add(month.copy)
    return found

"""Puts a month's old index back. The indexer's lock must be held."""

from collections.abc import Iterator

from ...opensearch.client import get_many, pages, where
from ...runtime.locks import check_leases
from ...utils import Json
from . import indices
from .bookmarks import RESTORING, Bookmark
from .indices import MigrationError
from .months import Month
from .rewriting import Rewriter
from .switch import settling


def restore(bookmark: Bookmark, rewriter: Rewriter) -> int:
    """Swap the backup in, with the events that came after the switch; count those."""
    month = bookmark.month
    if not indices.exists(month.backup):
        raise MigrationError("Its old index was not kept.")
    bookmark.save(phase=RESTORING)
    with settling(bookmark):
        indices.block(month.copy)
        size = indices.size(month.copy)
        indices.unblock(month.backup)
        added = indices.add_events(
            month.backup, month.copy, _later_events(month, rewriter)
        )
        indices.block(month.backup)
        if indices.size(month.backup) < size:
            raise MigrationError(f"{month.backup} lacks events of {month.copy}.")
        check_leases()
        indices.change_aliases({"remove": {"index": month.copy, "alias": month.name}})
        indices.clone(month.backup, month.name, is_writable=not bookmark.was_blocked)
        check_leases()
        indices.move_aliases(month.copy, month.name)
    return added


def _later_events(month: Month, rewriter: Rewriter) -> Iterator[tuple[str, Json]]:
    """Yield the copy's events that the backup lacks, or has in another form."""
    for page in pages(month.copy, {"query": where()}, rewriter.batch_size):
        check_leases()
        events = {hit["_id"]: hit["_source"] for hit in page}
        kept = get_many(month.backup, list(events))
        for id_, event in events.items():
            if id_ not in kept or rewriter.original(kept[id_]) != rewriter.original(
                event
            ):
                yield id_, event

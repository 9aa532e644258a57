"""Puts a month's old index back. The indexer's lock must be held."""

from ...locks import check_leases
from ...search_indices.bulk import BulkWriter, action
from ...search_indices.client import get_many, pages, where
from ...search_indices.install import add_fields
from . import indices
from .bookmarks import RESTORING, Bookmark
from .indices import MigrationError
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
        added = _top_up(month.copy, month.backup, rewriter)
        indices.block(month.backup)
        if indices.size(month.backup) < size:
            raise MigrationError(f"{month.backup} lacks events of {month.copy}.")
        check_leases()
        indices.change_aliases({"remove": {"index": month.copy, "alias": month.name}})
        indices.clone(month.backup, month.name, is_writable=not bookmark.was_blocked)
        check_leases()
        indices.move_aliases(month.copy, month.name)
    return added


def _top_up(copy: str, backup: str, rewriter: Rewriter) -> int:
    added = 0
    with BulkWriter(rewriter.batch_size) as bulk:
        for page in pages(copy, {"query": where()}, rewriter.batch_size):
            check_leases()
            kept = get_many(backup, [hit["_id"] for hit in page])
            for hit in page:
                id_, event = hit["_id"], hit["_source"]
                original = rewriter.original
                if id_ not in kept or original(kept[id_]) != original(event):
                    if not added:
                        add_fields(backup, indices.mappings_of(copy)["properties"])
                    bulk.add(action("index", backup, id_, event))
                    added += 1
    return added

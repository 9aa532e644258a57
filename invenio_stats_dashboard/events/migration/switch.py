"""Puts a verified copy in the place of its old index, or the old index back.

The indexer's lock must be held. Readers change over in one step, and writers in a later
one, when the old index goes. Wherever a process stops between the two, ``settle``
completes or undoes the switch.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from opensearchpy import AuthorizationException

from ...opensearch.client import get_many, pages
from ...opensearch.dsl import where
from ...runtime.locks import check_leases
from ...utils import Json, as_day
from ..recounts import note_days
from . import indices
from .bookmarks import COPYING, MIGRATED, RESTORING, SWITCHING, Bookmark
from .copying import Copier
from .indices import UNDATED, MigrationError
from .months import Month
from .rewriting import Rewriter


def switch(bookmark: Bookmark, copier: Copier, keeps_backup: bool) -> None:
    month = bookmark.month
    try:
        indices.discard(month.backup, kept_in=month.name)
    except MigrationError as error:
        raise MigrationError(
            f"{month.backup} is left from an earlier migration. Move or delete it. {error}"
        ) from None
    was_blocked = indices.is_blocked(month.name)
    bookmark.save(phase=SWITCHING, keeps_backup=keeps_backup, was_blocked=was_blocked)
    with settling(bookmark):
        indices.block(month.name)
        copier.verify(copier.catch_up())
        copier.make_searchable()
        sizes = indices.size(month.name), indices.size(month.copy)
        if sizes[0] != sizes[1]:
            raise MigrationError(
                "The old index has {:,} events, and the copy {:,}.".format(*sizes)
            )
        if keeps_backup:
            indices.clone(month.name, month.backup)
        note_days([as_day(day) for day in bookmark.days if day != UNDATED])
        check_leases()
        indices.move_aliases(month.name, month.copy)
    if bookmark.phase != MIGRATED:
        raise MigrationError("The old index was written to during its switch.")


@contextmanager
def settling(bookmark: Bookmark) -> Iterator[None]:
    """Settle after the block; if that fails too, the next indexer will."""
    try:
        yield
    except BaseException:
        with suppress(Exception):
            settle(bookmark)
        raise
    settle(bookmark)


def settle(bookmark: Bookmark) -> None:
    """Leave a month with one index for readers and writers, going by what is there."""
    bookmark.save()
    if bookmark.phase == SWITCHING:
        _settle_switch(bookmark)
    elif bookmark.phase == RESTORING:
        _settle_restoring(bookmark)


def is_read(month: Month, index: str) -> bool:
    return month.read_alias in (indices.aliases_of(index) or ())


def _settle_switch(bookmark: Bookmark) -> None:
    month = bookmark.month
    if indices.exists(month.name):
        if is_read(month, month.name) or not _may_go(bookmark):
            return _undo_switch(bookmark)
        try:
            _lead_to_copy(month)
        except AuthorizationException:
            # Otherwise the old index would refuse the site's events from now on.
            _undo_switch(bookmark)
            raise
    bookmark.save(phase=MIGRATED, error=None)


def _may_go(bookmark: Bookmark) -> bool:
    """Check once more, in case an indexer got past a lock that had run out."""
    month = bookmark.month
    if not is_read(month, month.copy):
        return False
    # What was verified says nothing about indices that have been restored since.
    if indices.uuid_of(month.name) != bookmark.source:
        return False
    indices.wait_for_searches(month.name)
    indices.block(month.name)
    if bookmark.keeps_backup and not indices.exists(month.backup):
        return False
    is_unchanged = indices.signatures(month.name) == bookmark.signatures
    return is_unchanged and indices.size(month.copy) >= bookmark.copied


def _undo_switch(bookmark: Bookmark) -> None:
    month = bookmark.month
    if is_read(month, month.copy):
        indices.move_aliases(month.copy, month.name)
    if not bookmark.was_blocked:
        indices.unblock(month.name)
    bookmark.save(phase=COPYING)
    # The next switch reports a backup that must stay.
    with suppress(MigrationError):
        indices.discard(month.backup, kept_in=month.name)


def _lead_to_copy(month: Month) -> None:
    """Make InvenioRDM's name an alias of the copy: the stock indexer writes to that name."""
    removal = [{"remove_index": {"index": month.name}}]
    indices.change_aliases(
        *(removal if indices.exists(month.name) else ()),
        {"add": {"index": month.copy, "alias": month.name, "is_write_index": True}},
    )


def _settle_restoring(bookmark: Bookmark) -> None:
    month = bookmark.month
    if is_read(month, month.copy):
        indices.unblock(month.copy)
        # An index of that name with events of its own stays, and is left to ``recovery``.
        if not is_read(month, month.name):
            with suppress(MigrationError):
                indices.discard(month.name, kept_in=month.backup)
                _lead_to_copy(month)
        bookmark.save(phase=MIGRATED)
        return
    if is_read(month, month.name):
        if indices.exists(month.copy):
            indices.wait_for_searches(month.copy)
        # A copy that must stay is left to ``recovery``.
        with suppress(MigrationError):
            indices.discard(month.copy, kept_in=month.name)
            indices.discard(month.backup, kept_in=month.name)
    bookmark.delete()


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

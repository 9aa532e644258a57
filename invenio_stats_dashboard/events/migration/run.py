"""Takes months in turn. Each has its own lock, so several workers can share them."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import partial
from math import inf

from flask import current_app
from opensearchpy import ConnectionError as SearchConnectionError
from opensearchpy import TransportError

from ...errors import InterruptedRunError, LockHeldError, SearchEngineError
from ...opensearch.capacity import require_capacity
from ...opensearch.client import IF_ANY, client
from ...opensearch.formats import check_format
from ...opensearch.install import ensure_templates
from ...runtime import locks
from ...runtime.locks import check_leases, held
from ...runtime.sharing import shareable
from ...search_indices import names
from ...settings import workers
from ...utils import Json
from .. import usage_log
from ..indexer import lock_name
from . import bookmarks, indices, recovery
from .bookmarks import Bookmark
from .copying import Copier
from .indices import MigrationError
from .months import Choice, Month, old_months, readable_months
from .rewriting import Rewriter
from .switch import restore, switch

#: How long a switch waits for the indexer to empty its queue.
INDEXER_PATIENCE_SECONDS: float = 120

#: These concern one month. Any other error, an outage say, ends the run.
_MONTH_ERRORS = (MigrationError, SearchEngineError, TransportError)


@dataclass(frozen=True)
class Limits:
    batch_size: int
    #: Batches for each month, and for all together; None for no limit.
    per_month: int | None = None
    in_all: int | None = None
    max_memory_percent: float | None = None


def configured_batch_size() -> int:
    size = int(current_app.config["STATS_DASHBOARD_REINDEXING_BATCH_SIZE"])
    return max(1, min(size, 10_000))


def _without_indexer(kind: str) -> AbstractContextManager[None]:
    """Events wait in their queue meanwhile."""
    queue = f"stats-{names.EVENT_TYPES[kind]}"
    return held(lock_name(queue), wait=INDEXER_PATIENCE_SECONDS)


def settle_interrupted(*kinds: str) -> None:
    """Finish interrupted switches, and give restored months their aliases."""
    for kind in kinds or usage_log.KINDS:
        if bookmarks.unsettled(kind) or recovery.missing_aliases(kind):
            with _without_indexer(kind):
                recovery.put_in_order(kind)


def merge_stray_copies() -> list[Json]:
    """Leave no month with its events in two indices; report on those that had."""
    return [
        _attempt(month, lambda bookmark: {"state": "merged"})
        for month in recovery.stray_copies()
    ]


def _attempt(month: Month, work: Callable[[Bookmark], Json], wait: float = 0) -> Json:
    """Work on one month under its lock, and report the outcome."""
    report = {"event_type": month.kind, "period": month.period, "index": month.name}
    try:
        with held(f"community_stats_migration:{month.name}", wait):
            settle_interrupted(month.kind)
            recovery.merge_stray_copy(month)
            return {**report, "error": None, **work(bookmarks.read(month))}
    except LockHeldError as error:
        return {**report, "error": None, "state": "busy", "reason": str(error)}
    except SearchConnectionError:
        raise
    except _MONTH_ERRORS as error:
        current_app.logger.exception("Statistics: %s was left as it was.", month.name)
        return {**report, "error": str(error), "state": "failed"}


@shareable
class Migration:
    """A share names a month, and the ``most`` events that its copy may have by the end."""

    def __init__(
        self, batch_size: int, max_memory_percent: float | None, keeps_backups: bool
    ) -> None:
        self._memory_limit, self._keeps_backups = max_memory_percent, keeps_backups
        self._rewriter = Rewriter(batch_size)

    def __call__(self, share: Json) -> Json:
        """Report on the month; ``goes_on`` says that the share's time ran out."""
        self._check()
        # A lost worker's lock on its month may outlast that on its share by a renewal.
        patience = locks.LEASE_SECONDS / 2 if workers() > 1 else 0
        month = Month(share["kind"], share["name"])
        return _attempt(month, partial(self._migrate, share["most"] or inf), patience)

    def _check(self) -> None:
        check_leases()
        require_capacity(self._memory_limit)

    def _migrate(self, most: float, bookmark: Bookmark) -> Json:
        month = bookmark.month
        # Another worker may have finished it since it was listed.
        if readable_months(month.kind).get(month) is not False:
            return {"state": "migrated", "copied": bookmark.copied}
        try:
            copier = Copier(bookmark, self._rewriter, self._check)
            copier.prepare()
            if bookmark.error:
                bookmark.save(error=None)
            is_copied = copier.copy_new_days(most - bookmark.copied)
            if not (is_copied and copier.verify_all()):
                goes_on = is_copied or bookmark.copied < most
                return {
                    "state": "copying",
                    "copied": bookmark.copied,
                    "goes_on": goes_on,
                }
            with _without_indexer(month.kind):
                switch(bookmark, copier, self._keeps_backups)
        except _MONTH_ERRORS as error:
            with suppress(InterruptedRunError, *_MONTH_ERRORS):
                bookmark.save(error=str(error))
            raise
        return {"state": "migrated", "copied": bookmark.copied}


def _months_with_copies(choice: Choice) -> dict[Month, bool]:
    """Say of each chosen month that has a copy whether it was swapped in."""
    found = {}
    for kind in usage_log.KINDS:
        pattern = f"{usage_log.alias(kind)}-*{names.MIGRATED}"
        for index, own in client().indices.get_alias(index=pattern, **IF_ANY).items():
            if (month := Month.of(kind, index)) in choice:
                found[month] = bool(own["aliases"])
    return dict(sorted(found.items(), key=lambda item: item[0].order))


def migrated_months(choice: Choice) -> list[Month]:
    return [month for month, is_in in _months_with_copies(choice).items() if is_in]


def pending_months(choice: Choice) -> list[Month]:
    settle_interrupted()
    return [month for month in old_months() if month in choice]


def delete_backups(choice: Choice) -> list[Json]:
    def delete(bookmark: Bookmark) -> Json:
        month = bookmark.month
        if indices.exists(month.name):
            raise MigrationError("It is not migrated, so its backup stays.")
        indices.discard(month.backup, kept_in=month.copy)
        return {"state": "backup deleted"}

    check_format()
    months = (m for m in migrated_months(choice) if indices.exists(m.backup))
    return [_attempt(month, delete) for month in months]


def clear_bookmarks(choice: Choice, fresh_start: bool) -> list[Json]:
    """Forget how far months have come; a copy that readers see is never discarded."""

    def clear(bookmark: Bookmark) -> Json:
        month = bookmark.month
        is_unused = fresh_start and not indices.aliases_of(month.copy)
        if is_unused:
            indices.discard(month.copy, kept_in=month.name)
        bookmark.delete()
        return {"state": "discarded" if is_unused and month in copies else "cleared"}

    check_format()
    copies = _months_with_copies(choice)
    months = {b.month for b in bookmarks.read_all() if b.month in choice}
    if fresh_start:
        months |= {m for m, is_in in copies.items() if not is_in}
    return [_attempt(month, clear) for month in sorted(months, key=lambda m: m.order)]


def restore_months(choice: Choice) -> list[Json]:
    ensure_templates()
    settle_interrupted()
    rewriter = Rewriter(configured_batch_size())

    def put_back(bookmark: Bookmark) -> Json:
        with _without_indexer(bookmark.month.kind):
            return {"state": "restored", "added": restore(bookmark, rewriter)}

    return [_attempt(month, put_back) for month in migrated_months(choice)]

"""Migrates months on as many workers at once as the site allows."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil

from ...errors import InterruptedRunError, StatsError
from ...opensearch.client import count, overlooking_closed
from ...opensearch.dsl import where
from ...opensearch.install import ensure_templates
from ...runtime import locks
from ...runtime.parallel import Work, shared_out
from ...runtime.progress_bars import progress_bar, showing_progress
from ...settings import workers
from ...utils import Json
from . import bookmarks
from .months import Choice, Month
from .run import (
    Limits,
    Migration,
    configured_batch_size,
    merge_stray_copies,
    pending_months,
)

#: A month, and the most batches to copy of it.
Share = tuple[Month, int | None]


def migrate_pending(max_batches: int | None = None) -> int:
    """Migrate old months, oldest first, and count those finished; raise if one fails."""
    months = merge_stray_copies()
    if pending := pending_months(Choice()):
        report = migrate(pending, Limits(configured_batch_size(), in_all=max_batches))
        if report["stopped"]:
            raise InterruptedRunError(report["stopped"])
        months += report["months"]
    if failed := [month for month in months if month["error"]]:
        raise StatsError(" ".join("{index}: {error}".format_map(m) for m in failed))
    return sum(month["state"] == "migrated" for month in months)


def migrate(months: list[Month], limits: Limits, keeps_backups: bool = True) -> Json:
    """Report on the ``months`` taken up, and why the run ``stopped`` if it did."""
    if workers() == 1 or len(months) < 2:
        return Migration(limits, keeps_backups).run(months)
    ensure_templates()
    with overlooking_closed():
        sizes = {month: count(month.name, where()) for month in months}
    options = {"limits": limits, "keeps_backups": keeps_backups}
    report: Json = {"months": [], "stopped": None}
    try:
        with (
            progress_bar("Migration", sum(sizes.values()), "events") as advance,
            shared_out(
                month_migrator, options, list(_shares(sizes, limits))
            ) as results,
        ):
            for outcome in results:
                report["months"].append(outcome)
                advance(outcome.get("copied", 0))
    except InterruptedRunError as error:
        report["stopped"] = str(error)
    return report


def _shares(sizes: dict[Month, int], limits: Limits) -> Iterator[Share]:
    """Give each month its part of the run's batches, oldest first, while they last."""
    left = limits.in_all
    for month, size in sizes.items():
        batches = min(filter(None, (limits.per_month, left)), default=None)
        yield month, batches
        if left is not None and batches is not None:
            needed = ceil((size - bookmarks.read(month).copied) / limits.batch_size)
            left -= max(0, min(needed, batches))
            if left <= 0:
                return


def month_migrator(limits: Limits, keeps_backups: bool) -> Work:
    # A lost worker's lock on its month may outlast that on its share by a renewal.
    migration = Migration(limits, keeps_backups, locks.LEASE_SECONDS / 2)

    def work(share: Share) -> Json:
        migration.limit_to(replace(limits, per_month=share[1], in_all=None))
        with showing_progress(None):
            report = migration.run([share[0]])
        if report["stopped"]:
            raise InterruptedRunError(report["stopped"])
        return report["months"][0]

    return work

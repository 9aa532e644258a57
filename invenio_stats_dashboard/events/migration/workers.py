"""Migrates months, oldest first, in shares that end after a minute or so."""

from collections.abc import Iterator
from math import ceil

from ...errors import InterruptedRunError, StatsError
from ...opensearch.install import ensure_templates
from ...runtime.progress_bars import progress_bar
from ...runtime.sharing import Sharing
from ...runtime.short_tasks import carried, require_time
from ...settings import workers
from ...utils import Json
from . import bookmarks
from .months import Choice, Month, event_counts
from .run import (
    Limits,
    Migration,
    configured_batch_size,
    merge_stray_copies,
    pending_months,
)


def migrate_pending(max_batches: int | None = None) -> int:
    """Migrate old months, oldest first, and count those finished; raise if one fails."""
    months = merge_stray_copies()
    if pending := pending_months(Choice()):
        report = migrate(pending, Limits(configured_batch_size(), in_all=max_batches))
        months += report["months"]
        if report["stopped"]:
            require_time()
            raise InterruptedRunError(report["stopped"])
    if failed := [month for month in months if month["error"]]:
        raise StatsError(" ".join("{index}: {error}".format_map(m) for m in failed))
    return sum(month["state"] == "migrated" for month in months)


def migrate(months: list[Month], limits: Limits, keeps_backups: bool = True) -> Json:
    """Report on the ``months`` taken up, and why the run ``stopped`` if it did."""
    ensure_templates()
    sizes = event_counts()
    if "shares" not in (run := carried("migration")):
        run["shares"] = list(_shares(months, sizes, limits))
    todo, outcomes, stopped = run["shares"], run.setdefault("outcomes", {}), None
    sharing = Sharing(
        Migration,
        batch_size=limits.batch_size,
        max_memory_percent=limits.max_memory_percent,
        keeps_backups=keeps_backups,
    )
    total = sum(sizes.get(share["name"], 0) for share in todo)
    try:
        with progress_bar("Migration", total, "events") as advance:
            while todo:
                for share, outcome in sharing.results(todo[: workers()]):
                    if not outcome.pop("goes_on", False):
                        todo.remove(share)
                    before = outcomes.get(share["name"], {}).get("copied", 0)
                    advance(outcome.get("copied", before) - before)
                    outcomes[share["name"]] = outcome
    except InterruptedRunError as error:
        stopped = str(error)
    return {"months": list(outcomes.values()), "stopped": stopped}


def _shares(
    months: list[Month], sizes: dict[str, int], limits: Limits
) -> Iterator[Json]:
    """Say for each month how many events its copy may have, while the run's batches last."""
    left = limits.in_all
    for month in months:
        share: Json = {"kind": month.kind, "name": month.name, "most": None}
        if batches := min(filter(None, (limits.per_month, left)), default=None):
            copied = bookmarks.read(month).copied
            share["most"] = copied + batches * limits.batch_size
            needed = ceil((sizes.get(month.name, 0) - copied) / limits.batch_size)
            left = left and left - max(0, min(needed, batches))
        yield share
        if left == 0:
            return

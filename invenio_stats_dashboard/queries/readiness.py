"""Which step of the set-up the figures are waiting for, and how far it has come."""

from collections.abc import Mapping
from datetime import date

from ..catalog.series import SERIES, Series
from ..events import usage_log
from ..events.migration.months import old_months
from ..events.migration.overview import overview
from ..opensearch.client import where
from ..opensearch.state import Progress, read_progress
from ..records import backfill
from ..records import membership_log as membership
from ..settings import counting_fingerprint
from ..utils import Json
from ..utils.dates import DAY, as_day, today

FAMILIES = ("records", "usage")


def setup_state(
    progress: Mapping[Series, Progress] | None = None,
) -> dict[str, Json | None]:
    """Give each family's ``step`` with its ``done`` and ``total``, or None if it is ready.

    The steps are ``backfill`` (in works), ``migration`` (events) and ``catch-up`` (days).
    """
    progress = progress or read_progress(SERIES.values())
    own = {f: [p for s, p in progress.items() if s.family == f] for f in FAMILIES}
    behind = [family for family in FAMILIES if any(map(_is_behind, own[family]))]
    found: dict[str, Json | None] = dict.fromkeys(FAMILIES)
    if behind and (works := backfill.position()):
        return found | dict.fromkeys(behind, _step("backfill", *works))
    for family in behind:
        if family == "usage" and old_months():
            found[family] = _migration()
        else:
            found[family] = _catch_up(family, own[family])
    return found


def _is_behind(progress: Progress) -> bool:
    """Tell a series whose last run stopped short from one that has merely aged since."""
    return (
        progress.fingerprint != counting_fingerprint()
        or not (progress.through and progress.updated)
        or as_day(progress.through) < as_day(progress.updated)
    )


def _step(name: str, done: int, total: int) -> Json:
    return {"step": name, "done": max(0, min(done, total)), "total": total}


def _migration() -> Json:
    rows = [row for row in overview() if row["state"] != "current"]
    return _step(
        "migration", *(sum(r[key] for r in rows) for key in ("copied", "events"))
    )


def _catch_up(family: str, progress: list[Progress]) -> Json:
    first = _first_day(family) or today()
    reached = min(
        (p.fingerprint == counting_fingerprint() and p.reach()) or first - DAY
        for p in progress
    )
    return _step("catch-up", (reached - first).days + 1, (today() - first).days + 1)


def _first_day(family: str) -> date | None:
    if family == "records":
        return membership.first_day(where())
    return usage_log.first_day(today())

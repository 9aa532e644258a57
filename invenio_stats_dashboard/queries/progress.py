"""How far a scope's figures reach, and which step of the set-up they are waiting for."""

from collections.abc import Mapping
from datetime import date

from ..catalog.marks import REASONS
from ..catalog.metrics import METADATA
from ..catalog.series import SERIES, Series, series_of
from ..events import sources, usage_log
from ..events.completeness import first_logged_day
from ..events.migration.months import old_months
from ..events.migration.overview import overview
from ..opensearch.dsl import any_of, either, where
from ..opensearch.state import Progress, read_progress
from ..records import backfill
from ..records import membership_log as membership
from ..runtime.cache import cached
from ..settings import counting_fingerprint
from ..utils import DAY, Json, as_day, today
from .base import Query
from .parameters import ScopeSchema
from .stored import first_day

_DATED_BY = {
    "records": series_of("records", "delta", "added"),
    "usage": series_of("usage", "delta"),
}


def progress_of(scope: str) -> dict[str, Json]:
    """Say for ``records`` and ``usage`` how far the slowest of their series has come.

    One that waits for the set-up also has ``setup``: its ``step``, ``done`` and ``total``.
    Usage before ``strict_from`` was stored without what tells most robots from readers.
    """
    progress = read_progress(SERIES.values())

    def compute() -> dict[str, Json]:
        answer = {}
        for family, series in _DATED_BY.items():
            own = [p for s, p in progress.items() if s.family == family]
            answer[family] = {
                "through": min(_text(p.reach(scope)) or "" for p in own) or None,
                "updated": min(p.updated or "" for p in own) or None,
                "first_day": _text(first_day(series, scope)),
            }
        usage, strict = answer["usage"], _text(usage_log.strict_from())
        days = filter(None, (usage["first_day"], _text(_first_in_no_series(scope))))
        usage["first_day"] = min(days, default=None)
        is_later = strict and strict > (usage["first_day"] or strict)
        if is_later and sources.spans(scope):
            is_later = str(strict) > str(first_logged_day(scope) or strict)
        usage["strict_from"] = strict if is_later else None
        return answer

    answer = cached(["progress", scope, [p.stamp for p in progress.values()]], compute)
    for family, step in setup_state(progress).items():
        if step:
            answer[family]["setup"] = step
    return dict(answer)


def _first_in_no_series(scope: str) -> date | None:
    """Give the first day with a hit that was left out, or with a metadata download."""
    of_exports = usage_log.indices(METADATA).split(",")
    apart = either(
        any_of("marks", REASONS), *({"wildcard": {"_index": own}} for own in of_exports)
    )
    return usage_log.first_day(today(), apart, *usage_log.in_scope(scope))


def _text(day: date | None) -> str | None:
    return day.isoformat() if day else None


class CommunityProgressQuery(Query):
    schema = ScopeSchema

    def answer(self, scope: str, params: Json) -> dict[str, Json]:
        return progress_of(scope)


def setup_state(
    progress: Mapping[Series, Progress] | None = None,
) -> dict[str, Json | None]:
    """Give each family's ``step`` with its ``done`` and ``total``, or None if it is ready.

    The steps are ``backfill`` (in works), ``migration`` (events) and ``catch-up`` (days).
    """
    progress = progress or read_progress(SERIES.values())
    own = {f: [p for s, p in progress.items() if s.family == f] for f in _DATED_BY}
    behind = [family for family in _DATED_BY if any(map(_is_behind, own[family]))]
    found: dict[str, Json | None] = dict.fromkeys(_DATED_BY)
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

"""One verification: a pass over everything and, for a repair, more until none is needed."""

from collections.abc import Callable, Sequence
from datetime import date

from invenio_db import db

from ..aggregations.job import Job
from ..aggregations.last_run import RunReport
from ..catalog.series import GLOBAL, SERIES
from ..errors import StatsError
from ..opensearch import state
from ..opensearch.formats import check_format
from ..runtime.locks import aggregation_lock
from ..utils import Json
from ..utils.dates import as_moment, today
from .findings import Check, Difference
from .membership import read_repository
from .missing import check_against_invenio, check_aliases, refuse_to_erase_usage
from .record_series import check_record_series
from .repair import Repairer
from .usage_series import UsageCheck

#: A record's events can be judged only once the log is right about it: in the next pass.
_REPAIRS = 3


def verify(
    scopes: Sequence[str] | None,
    first: date | None,
    last: date | None,
    repair: bool,
    tell: Callable[[Difference], None],
    run_pipeline: Callable[[Job], RunReport],
) -> Json:
    """Give the number of differences ``found`` and ``remaining``; ``tell`` gets each."""
    told: set[int] = set()

    def tell_once(difference: Difference) -> None:
        key = hash(difference[:4])
        if key not in told:
            tell(difference)
            report["found"] += 1
            # Past so many, a repeated line matters less than the memory.
            if repair and len(told) < 1_000_000:
                told.add(key)

    def count_again(job: Job) -> None:
        steps = run_pipeline(job)["steps"].items()
        if errors := [f"{name}: {s['error']}" for name, s in steps if s["error"]]:
            raise StatsError("\n".join(["The repair could not count again.", *errors]))

    report: Json = {"found": 0}
    with aggregation_lock():
        check_format()
        if repair:
            # This comes first: a log that is out of sight would be taken for an empty one.
            check_aliases(check := Check(scopes, date.min, date.max, tell_once))
            if check.differences:
                count_again(Job())
            refuse_to_erase_usage()
        for repairs_left in reversed(range(_REPAIRS + 1 if repair else 1)):
            check = Check(scopes, first or date(1, 1, 1), last or today(), tell_once)
            _one_pass(check, Repairer(is_active=repairs_left > 0))
            if not (check.differences and repairs_left):
                break
            if scopes:
                # A repaired log may bear on scopes that were not asked about.
                count_again(Job())
            count_again(Job(scopes, ignore_bookmark=True))
        check_against_invenio(check)
    return report | {
        "remaining": check.differences,
        "compared": {
            name: check.compared[name] for name in ("records", "events", "documents")
        },
        "notes": check.notes,
    }


def _one_pass(check: Check, repairer: Repairer) -> None:
    db.session.rollback()
    check_aliases(check)
    if check.differences:
        check.notes.append(
            "Nothing else was compared, since readers miss some indices."
        )
        return
    progress = state.read_progress(SERIES.values())
    for series, own in progress.items():
        for scope in check.scopes or [GLOBAL]:
            if own.reach(scope) is None:
                check.found(
                    Difference(series.key, scope, None, "aggregated", False, True)
                )
    reaches = [p.reach(s) for p in progress.values() for s in check.scopes or [GLOBAL]]
    if (reach := min(filter(None, reaches), default=check.last)) < check.last:
        check.notes.append(
            f"Some series reach only to {reach}, and were compared so far."
        )
    counted = [p.updated for s, p in progress.items() if s.basis and p.updated]
    repository = read_repository(check, min(map(as_moment, counted), default=None))
    if repository.changed:
        check.notes.append(
            f"{len(repository.changed):,} record(s) have changed since the last run. "
            "The record figures that they may touch were not compared."
        )
    check_record_series(check, repairer, repository, progress)
    UsageCheck(check, repairer, repository, progress).run()
    repairer.finish(repository)

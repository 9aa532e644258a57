"""One verification: a pass over everything and, for a repair, more until none is needed."""

from collections.abc import Callable, Sequence
from datetime import date
from itertools import product

from invenio_db import db

from ..aggregations.job import Job
from ..aggregations.last_run import RunReport, require_success
from ..catalog.series import GLOBAL, RECORD_SERIES, SERIES
from ..errors import StatsError
from ..events.completeness import gaps
from ..events.migration.recovery import misplaced_indices
from ..opensearch import state
from ..opensearch.formats import check_format
from ..opensearch.install import detached_indices
from ..records.backfill import STATE, is_upgraded
from ..runtime.locks import aggregation_lock
from ..utils import Json, as_day, as_moment, today
from .findings import EVENTS, INDICES, Check, Difference
from .membership import read_repository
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
        require_success(dict(run_pipeline(job)), "The repair could not count again.")

    report: Json = {"found": 0}
    with aggregation_lock():
        check_format()
        if repair:
            # This comes first: a log that is out of sight would be taken for an empty one.
            _check_aliases(check := Check(scopes, date.min, date.max, tell_once))
            if check.differences:
                count_again(Job())
            _refuse_to_erase_usage()
        for repairs_left in reversed(range(_REPAIRS + 1 if repair else 1)):
            repairer = Repairer(is_active=repairs_left > 0)
            check = Check(
                scopes, first or date.min, last or today(), tell_once, repairer
            )
            _one_pass(check)
            if not (check.differences and repairs_left):
                break
            if scopes:
                # A repaired log may bear on scopes that were not asked about.
                count_again(Job())
            count_again(Job(scopes, ignore_bookmark=True))
        _check_against_invenio(check)
    return report | {
        "remaining": check.differences,
        "compared": {
            name: check.compared[name] for name in ("records", "events", "documents")
        },
        "notes": check.notes,
    }


def _one_pass(check: Check) -> None:
    db.session.rollback()
    _check_aliases(check)
    if check.differences:
        check.notes.append(
            "Nothing else was compared, because some indices lack the right aliases."
        )
        return
    if not is_upgraded(state.read(STATE)):
        check.notes.append(
            "Nothing else was compared, because the data is still in an earlier format. "
            "The hourly runs upgrade it, and so does the command aggregate."
        )
        return
    progress = state.read_progress(SERIES.values())
    reaches = []
    for series, scope in product(progress, check.scopes or [GLOBAL]):
        if reach := progress[series].reach(scope):
            reaches.append(reach)
        else:
            check.found(Difference(series.key, scope, None, "aggregated", False, True))
    if (reach := min(reaches, default=check.last)) < check.last:
        check.notes.append(
            f"Some series end on {reach}, so their later days were not compared."
        )
    counted = filter(None, (progress[series].updated for series in RECORD_SERIES))
    repository = read_repository(check, min(map(as_moment, counted), default=None))
    if repository.changed:
        check.notes.append(
            f"{len(repository.changed):,} record(s) have changed since the last run. "
            "The record figures that they may touch were not compared."
        )
    check_record_series(check, repository, progress)
    UsageCheck(check, repository, progress).run()
    check.repairer.finish(repository.misreported, repository.vanished)


def _check_aliases(check: Check) -> None:
    """A recount would not miss the events of an index that is out of sight."""
    for index in [*detached_indices(), *misplaced_indices()]:
        figure = f"{index} has the right aliases"
        check.found(Difference(INDICES, GLOBAL, None, figure, False, True))


def _check_against_invenio(check: Check) -> None:
    """Report each month that InvenioRDM's own daily figures have more events for."""
    for gap in gaps():
        month = as_day(f"{gap.month}-01")
        is_covered = check.first.replace(day=1) <= month <= check.last
        if not (gap.is_in_the_hosts and is_covered):
            continue
        if gap.is_known:
            check.notes.append(f"{gap} The site has listed that as a known gap.")
        else:
            figure = f"{gap.kind}s in {gap.month}, by InvenioRDM's own figures"
            check.found(
                Difference(EVENTS, GLOBAL, month, figure, gap.stored, gap.counted)
            )
            check.notes.append(f"{gap} No repair can bring them back.")


def _refuse_to_erase_usage() -> None:
    """A repair counts again, and so would delete figures whose events are gone."""
    for gap in gaps():
        if gap.is_in_the_hosts and gap.is_in_ours and not gap.is_known:
            raise StatsError(
                f"{gap} A repair would take them out of the series too, so nothing was "
                "counted again. Restore the events, or list the month in "
                "COMMUNITY_STATS_KNOWN_GAPS."
            )

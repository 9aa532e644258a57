"""What happens to a site between two runs. Each change is the same on a site of any size."""

from collections import Counter

from invenio_stats_dashboard.utils import DAY, midnight

from . import events, rows
from .trial import HOUR, Trial
from .workload import Record

#: The reference workload's events in an hour.
HOURLY_EVENTS = 230


def an_hour(trial: Trial) -> None:
    """A deposit, and an hour's views and downloads, which wait in the queue."""
    start, workload = trial.now.replace(minute=0) - HOUR, trial.workload
    records = workload.popular(HOURLY_EVENTS, before=start)
    events.enqueue(workload.visits(records, start, 1))
    trial.deposit()


def a_removal(trial: Trial) -> None:
    work = _old_record(trial).work
    work.communities.clear()
    rows.update_communities(work, trial.now - HOUR * 0.6)


def an_edit(trial: Trial) -> None:
    """The record gets the commonest keyword that it lacks, so every later snapshot changes."""
    record = _old_record(trial)
    own = record.values["subjects"]
    own.append(next(new for new in trial.workload.subjects if new not in own))
    rows.update(record, trial.now - HOUR * 0.6)


def a_late_event(trial: Trial) -> None:
    """It belongs to the end of the first third of the site's usage."""
    workload = trial.workload
    day = workload.first_day + workload.size.days // 3 * DAY
    events.enqueue(workload.visits([_old_record(trial)], midnight(day), 1))


def _old_record(trial: Trial) -> Record:
    """Pick a work of one version in the largest community, from a year before all usage."""
    workload = trial.workload
    versions = Counter(record.work.id for record in workload.records)
    return next(
        record
        for record in workload.records
        if record.created.date() >= workload.first_day - 365 * DAY
        and record.work.communities == workload.communities[:1]
        and versions[record.work.id] == 1
    )

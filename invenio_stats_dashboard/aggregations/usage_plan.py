"""Which days the usage deltas must count."""

from collections.abc import Mapping
from datetime import date

from ..catalog.series import Series
from ..counting.usage_deltas import DELTAS
from ..events import usage_log
from ..events.completeness import short_days, uncounted_days
from ..events.migration.months import last_ready_day
from ..events.recounts import recounted_through
from ..opensearch import state
from ..opensearch.bulk import write
from ..opensearch.client import earliest_day
from ..opensearch.dsl import where
from ..search_indices.names import prefixed
from ..settings import counting_fingerprint, earliest_event_day, rules_fingerprint
from ..utils import DAY, as_moment, days_between
from . import firsts
from .fixed_past import drop_old_checkpoints, last_fixed_day
from .plan import Plan


def plan_usage(plans: Mapping[Series, Plan], is_log_upgraded: bool) -> None:
    plan = plans[DELTAS]
    job, own, today = plan.job, plan.progress, plan.job.began.date()
    if job.moves_bookmark:
        _start_over_where_outdated(plans)
    uncounted = uncounted_days(
        {s: p.progress for s, p in plans.items()},
        {s: p.notes for s, p in plans.items()},
    )
    days, reached = uncounted.pop(DELTAS), own.reach()
    for series, lacking in uncounted.items():
        plans[series].notes.days |= lacking - days
    short = set(map(str, short_days())) if plan.notes.waiting else set()
    for id_, note in plan.notes.waiting.items():
        if not short.issuperset(note["waits_for"]):
            plan.notes.take(id_, note)
    if plan.is_full or not (reached and plan.bookmark):
        oldest = _first_day(today)
        days.update(days_between(oldest, today))
        reached = max(reached or date.min, oldest - DAY)
    else:
        # A run on a slow clock leaves out events that an earlier bookmark covers.
        counted = job.began if plan.run else as_moment(own.updated or job.began)
        since = usage_log.stored("gte", min(plan.bookmark, counted - state.OVERLAP))
        days.update(usage_log.events_by_day(where(usage_log.plausibly_dated(), since)))
        days.update(days_between(reached + DAY, today))
        if plan.start:
            days.update(days_between(max(plan.start, _first_day(today)), job.last_day))
    plan.last_day = min(plan.stop_after("until", reached), last_ready_day(today))
    _follow_the_rules(plan, days, is_log_upgraded)
    plan.add_days(days)
    plan.notes.days = {d for d in plan.notes.days if earliest_event_day() <= d <= today}


def _follow_the_rules(plan: Plan, days: set[date], is_log_upgraded: bool) -> None:
    """If the rules have changed, add the next of the days that can be counted again."""
    own, moves = plan.progress, plan.job.moves_bookmark
    is_anew = not own.through or (plan.is_full and moves)
    if is_anew and moves and (own.opening or own.rules is None):
        own.opening = None
        write([own.save_action(DELTAS)])
        drop_old_checkpoints()
    if own.rules == rules_fingerprint():
        return
    # This settles the opening, on which the firsts of any day depend.
    done = None if is_anew else recounted_through(own) or last_fixed_day(DELTAS, own)
    # Events take their file types and spellings from the log, so that comes first.
    if moves and is_log_upgraded:
        plan.recounts = date.min, plan.last_day
        if not is_anew:
            drop_old_checkpoints(own.opening)
            done = done or _first_day(plan.job.began.date()) - DAY
            until = min(plan.stop_after("recount_until", done), plan.last_day)
            plan.recounts = done, max(done, until)
            days.update(days_between(done + DAY, until))


def _start_over_where_outdated(plans: Mapping[Series, Plan]) -> None:
    """After a change of settings, such as a new breakdown, catch up as a new site does."""
    writes = []
    for series, plan in plans.items():
        own = plan.progress
        if own.through and own.fingerprint not in (None, counting_fingerprint()):
            own.through, own.scopes = None, {}
            writes.append(own.save_action(series))
    write(writes)


def _first_day(today: date) -> date:
    """Give the first day that has an event, a delta or a first."""
    stored = earliest_day(prefixed(DELTAS.alias), where(), DELTAS.date_field)
    return min(
        filter(None, (usage_log.first_day(today), stored, firsts.first_day(), today))
    )

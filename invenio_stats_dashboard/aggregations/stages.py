"""The two stages of an aggregation: deltas by windows of days, and then snapshots by scopes."""

from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import date
from typing import NamedTuple

from ..catalog.series import SERIES, Series
from ..events.recounts import outdated_from, read_notes
from ..opensearch.client import counts_by, refresh
from ..opensearch.dsl import where
from ..runtime.progress_bars import progress_bar
from ..runtime.sharing import Sharing, Work
from ..settings import workers
from ..utils import DAY, Json, as_day, batches
from .plan import Plan, aliases, with_commits
from .snapshots import SnapshotWriter

#: The most days in a window, and scopes in a share of snapshots. Each may take a few clauses.
_WINDOW_DAYS = _SCOPES = 100


class Source(NamedTuple):
    """How a log's days are counted."""

    #: Takes days by series, and gives a ``Counted``.
    counter: Callable[..., Work]
    #: The size of each day, and the most that a window may hold.
    sizes: Callable[[list[Plan]], Mapping[date, int]]
    most: int


class Counted(NamedTuple):
    written: dict[str, int]
    #: Other days that must be counted again for it, and the ids of the notes that say so.
    days: Collection[date] = ()
    notes: Collection[str] = ()


def aggregate(
    plans: dict[Series, Plan], plan_deltas: Callable[[], None], source: Source
) -> dict[str, int]:
    """Take both stages, and count each aggregator's writes."""
    deltas = [plan for plan in plans.values() if plan.series.is_delta]
    snapshots = [plan for plan in plans.values() if not plan.series.is_delta]
    unsaved = []
    if not all("snapshots_until" in plan.run for plan in deltas):
        plan_deltas()
        if any(plan.days for plan in deltas):
            with_commits(deltas, _write_deltas(deltas, source))
            for series, notes in read_notes(own.series for own in snapshots).items():
                notes.days |= plans[series].notes.days
                plans[series].notes = notes
        else:
            unsaved = deltas
        for plan in deltas:
            plan.advance()
            # Snapshots rest on all earlier deltas, so they wait for a recount to reach them.
            is_whole = plan.is_full or plan.series.family == "records"
            outdated = None if is_whole else outdated_from(plan.progress)
            until = max(outdated or date.max, date.min + DAY) - DAY
            plan.run["snapshots_until"] = str(min(plan.last_day, until))
    for plan in snapshots:
        _plan_snapshots(plan, plans[plan.series.deltas])
    with_commits([*unsaved, *snapshots], _write_snapshots(snapshots, plans))
    return {plan.name: plan.written for plan in plans.values()}


def _write_deltas(plans: list[Plan], source: Source) -> Iterator[None]:
    """Count the plans' days, and any that those lead to. Yield after each window."""
    job, opening = plans[0].job, plans[0].progress.opening
    sharing = Sharing(
        source.counter, began=job.began, scopes=job.scopes, opening=opening
    )
    while days := sorted(set().union(*(plan.days for plan in plans))):
        sizes = source.sizes(plans) if days[1:] else {}
        total = sum(sizes.get(day, 0) for day in days)
        most = min(source.most, max(total / workers() * 1.1, source.most / 8))
        weights = {d: max(sizes.get(d, 0), most / _WINDOW_DAYS) for d in days}
        shares = (
            {p.series.key: sorted(p.notes.days.intersection(own)) for p in plans}
            for own in batches(days, most, weights.__getitem__)
        )
        title = f"{plans[0].series.family.removesuffix('s').title()} series"
        with progress_bar(title, len(days), "days") as advance:
            for share, counted in sharing.results(shares):
                for plan in plans:
                    _take_in(plan, share[plan.series.key], counted)
                advance(len(set().union(*share.values())))
                yield
        refresh(aliases(plans))


def _take_in(plan: Plan, days: list[date], counted: Counted) -> None:
    plan.written += counted.written.get(plan.series.key, 0)
    plan.notes.days.difference_update(days)
    plan.notes.ids += counted.notes
    # A recount under new rules comes to the later days by itself.
    until = plan.recounts[1] if plan.recounts and not plan.is_full else date.max
    plan.notes.days.update(day for day in counted.days if day <= until)


def _plan_snapshots(plan: Plan, deltas: Plan) -> None:
    plan.last_day = as_day(deltas.run["snapshots_until"])
    plan.covers = deltas.progress.updated
    firsts, scopes, plan.notes.days = plan.notes.days, None, set()
    # A job that stores no position would otherwise begin anew with each of its tasks.
    is_noted = "done" in plan.run and not plan.job.moves_bookmark
    if (plan.is_full or plan.start) and not is_noted:
        scopes = None if firsts else plan.job.scopes
        firsts.add(date.min if plan.is_full else plan.start or date.min)
    if firsts:
        every = scopes or counts_by(aliases([plan, deltas]), where(), "community_id")
        plan.notes.add_scopes(dict.fromkeys(every, min(firsts)))


def _write_snapshots(
    snapshots: list[Plan], plans: Mapping[Series, Plan]
) -> Iterator[None]:
    """Write the scopes that are due. Yield after each share."""

    def shares_of(plan: Plan) -> Iterator[Json]:
        def weight(item: tuple[str, date]) -> int:
            return 100 + min((plan.last_day - item[1]).days, 400)

        for some in batches(sorted(plan.due_scopes().items()), 100 * _SCOPES, weight):
            opening = plans[plan.series.deltas].progress.opening
            common = {"key": plan.series.key, "last": plan.last_day, "opening": opening}
            yield {**common, "firsts": dict(some)}

    sharing = Sharing(SnapshotWriter, began=next(iter(plans.values())).job.began)
    while shares := [share for plan in snapshots for share in shares_of(plan)]:
        total = sum(len(share["firsts"]) for share in shares)
        with progress_bar("Snapshots", total, "scopes") as advance:
            for share, (written, undone) in sharing.results(shares):
                plan = plans[SERIES[share["key"]]]
                plan.written += written
                for scope in share["firsts"]:
                    plan.notes.scopes[scope] = undone.get(scope, plan.last_day + DAY)
                    if plan.notes.scopes[scope] > plan.job.began.date():
                        del plan.notes.scopes[scope]
                advance(len(share["firsts"]))
                yield

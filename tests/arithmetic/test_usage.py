"""Each day's usage documents, against the model."""

from collections import Counter
from datetime import date
from functools import partial
from itertools import pairwise
from random import Random

from invenio_stats_dashboard.catalog.series import series_of
from invenio_stats_dashboard.counting.numbering import EVERYTHING, NameTable

from ..support.model import ALL, hit_values
from .driver import (
    USAGE_BREAKDOWNS,
    count_usage,
    items_of,
    usage_in_one_pass,
)
from .histories import SCOPES, SEEDS, days_of_use, for_seeds, usage_history

DELTAS, SNAPSHOTS = series_of("usage", "delta"), series_of("usage", "snapshot")


@for_seeds()
def test_a_delta_counts_the_day_under_every_value(seed):
    model, (deltas, _) = usage_history(seed), usage_in_one_pass(seed)
    for scope in SCOPES:
        assert list(deltas[scope]) == days_of_use(model, scope), scope
        for day, delta in deltas[scope].items():
            hits = model.hits_in(scope, day, day)
            assert delta["period_start"] == delta["period_end"] == str(day)
            assert delta["totals"] == model.usage_figures(hits), (scope, day)
            for name in USAGE_BREAKDOWNS:
                expected = model.usage_items(hits, name)
                assert items_of(DELTAS, delta, name) == expected, (scope, day, name)


@for_seeds()
def test_a_snapshot_counts_all_days_so_far_and_keeps_the_largest_values(seed):
    model, (_, snapshots) = usage_history(seed), usage_in_one_pass(seed)
    for scope in SCOPES:
        assert list(snapshots[scope]) == days_of_use(model, scope), scope
        for day, snapshot in snapshots[scope].items():
            hits = model.hits_in(scope, date.min, day)
            assert snapshot["snapshot_date"] == str(day)
            assert snapshot["totals"] == model.usage_figures(hits), (scope, day)
            for name in USAGE_BREAKDOWNS:
                items = model.usage_items(hits, name)
                top = model.largest(items, "view") + model.largest(items, "download")
                expected = [item for item in items if name in ALL or item in top]
                assert items_of(SNAPSHOTS, snapshot, name) == expected, (
                    scope,
                    day,
                    name,
                )


@for_seeds(SEEDS[:30])
def test_a_checkpoint_after_every_day_changes_nothing(seed):
    model = usage_history(seed)
    assert count_usage(model, breaks=days_of_use(model)) == usage_in_one_pass(seed)


@for_seeds(SEEDS[:8])
def test_one_checkpoint_on_any_day_changes_nothing(seed):
    model = usage_history(seed)
    for day in days_of_use(model)[:-1]:
        assert count_usage(model, breaks=[day]) == usage_in_one_pass(seed), day


@for_seeds(SEEDS[:30])
def test_the_order_of_hits_and_the_numbers_of_names_change_nothing(seed):
    model, random = usage_history(seed), Random(seed)

    def shuffled(things):
        return random.sample(things, len(things))

    def arrange(hits):
        return [
            hit._replace(scopes=shuffled(hit.scopes), values=shuffled(hit.values))
            for hit in shuffled(hits)
        ]

    unused = [f"unused {n}" for n in range(random.choice([0, 3, 300]))]
    values = {
        (b, v) for b in USAGE_BREAKDOWNS for h in model.hits for v in hit_values(h, b)
    }
    names = partial(
        NameTable,
        shuffled([*SCOPES, *unused]),
        shuffled([EVERYTHING, *sorted(values), *(("subjects", u) for u in unused)]),
    )
    found = count_usage(model, names=names, arrange=arrange)
    assert found == usage_in_one_pass(seed)


def hard_cases(model):
    days, lists = days_of_use(model), []
    for day in days:
        items = model.usage_items(model.hits_in("global", date.min, day), "subjects")
        views = [i["view"]["unique_count"] for i in items if i["view"]["total_events"]]
        views = sorted(views, reverse=True)[model.limit - 1 : model.limit + 1]
        top = {item["id"] for item in model.largest(items, "view")}
        lists.append(top | {item["id"] for item in model.largest(items, "download")})
        yield "a tie at the limit", len(views) == 2 and views[0] == views[1]
        yield "listed for downloads alone", lists[-1] != top
    for n, (before, after) in enumerate(pairwise(lists)):
        yield (
            "back in a list",
            any((before - after) & later for later in lists[n + 2 :]),
        )
    yield "a repeat", not all(map(model.opens_session, model.hits))
    yield (
        "a day of one kind",
        any(
            len({not hit.file for hit in model.hits_in("global", d, d)}) == 1
            for d in days
        ),
    )
    used = days_of_use(model, "a")
    yield (
        "a scope's quiet day",
        any(used[0] < d < used[-1] for d in {*days} - {*used} if used),
    )


def test_the_histories_hold_the_hard_cases():
    found = Counter()
    for seed in SEEDS:
        cases = list(hard_cases(usage_history(seed)))
        found.update({case: int((case, True) in cases) for case, _ in cases})
    assert min(found.values()) >= 5, found

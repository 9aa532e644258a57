"""Each day's record documents, under all three bases, against the model."""

from collections import Counter
from datetime import date
from functools import partial
from itertools import combinations, product
from random import Random

from invenio_stats_dashboard.catalog.series import series_of

from ..support.model import (
    parents,
    record_changes,
    record_figures,
    record_values,
    total,
)
from .driver import (
    RECORD_BREAKDOWNS,
    by_id,
    count_records,
    items_of,
    records_in_one_pass,
)
from .histories import BASES, DAYS, SCOPES, SEEDS, for_seeds, record_history

DELTAS = series_of("records", "delta", "added")
SNAPSHOTS = series_of("records", "snapshot", "added")
EVERY_SERIES = list(product(SCOPES, BASES))
GROUPS = ("records", "parents", "files")


def days_of_change(stays):
    return sorted({day for s in stays for day in (s.start, s.end)} - {date.max})


def present(stays, day):
    return [stay.version for stay in stays if stay.start <= day < stay.end]


def held(versions, item):
    return record_figures(versions, parents(versions, item), item)


@for_seeds()
def test_a_delta_counts_what_came_and_went_under_every_value(seed):
    model = record_history(seed)
    for series in EVERY_SERIES:
        stays, (deltas, _) = (
            list(model.stays(*series)),
            records_in_one_pass(seed, *series),
        )
        assert list(deltas) == days_of_change(stays), series
        for day, delta in deltas.items():
            moved = {s.version.parent for s in stays if day in (s.start, s.end)}
            own, where = [s for s in stays if s.version.parent in moved], (*series, day)
            assert delta["period_start"] == delta["period_end"] == str(day)
            assert {g: delta[g] for g in GROUPS} == record_changes(
                own, day, day, None
            ), where
            owners = {s.version.owner for s in stays if s.start == day}
            assert delta["uploaders"] == len(owners), where
            for name in RECORD_BREAKDOWNS:
                ids = sorted(
                    {id_ for s in own for id_ in record_values(s.version, name)}
                )
                counted = {
                    id_: record_changes(own, day, day, (name, id_)) for id_ in ids
                }
                expected = [{"id": id_, **c} for id_, c in counted.items() if total(c)]
                assert items_of(DELTAS, delta, name) == expected, (*where, name)


@for_seeds()
def test_a_snapshot_counts_what_is_present_and_keeps_the_largest_values(seed):
    model = record_history(seed)
    for series in EVERY_SERIES:
        stays = list(model.stays(*series))
        _, snapshots = records_in_one_pass(seed, *series)
        for day, snapshot in snapshots.items():
            versions, where = present(stays, day), (*series, day)
            assert snapshot["snapshot_date"] == str(day)
            assert {g: snapshot[f"total_{g}"] for g in GROUPS} == held(
                versions, None
            ), where
            assert snapshot["total_uploaders"] == len({v.owner for v in versions}), (
                where
            )
            for name in RECORD_BREAKDOWNS:
                expected = by_id(model.record_items(name, partial(held, versions)))
                assert items_of(SNAPSHOTS, snapshot, name) == expected, (*where, name)


@for_seeds()
def test_a_snapshot_is_the_one_before_plus_added_minus_removed(seed):
    for series in EVERY_SERIES:
        deltas, snapshots = records_in_one_pass(seed, *series)
        before = Counter()
        for day, delta in deltas.items():
            now = Counter()
            for group in GROUPS:
                for figure, number in snapshots[day][f"total_{group}"].items():
                    added, removed = (
                        delta[group][c][figure] for c in ("added", "removed")
                    )
                    assert number == before[group, figure] + added - removed, (
                        *series,
                        day,
                    )
                    now[group, figure] = number
            before = now


@for_seeds(SEEDS[:30])
def test_a_checkpoint_after_every_day_changes_nothing(seed):
    for series in EVERY_SERIES:
        found = count_records(record_history(seed), *series, breaks=DAYS)
        assert found == records_in_one_pass(seed, *series), series


@for_seeds(SEEDS[:8])
def test_one_checkpoint_on_any_day_changes_nothing(seed):
    for series, day in product(EVERY_SERIES, DAYS):
        found = count_records(record_history(seed), *series, breaks=[day])
        assert found == records_in_one_pass(seed, *series), (*series, day)


@for_seeds(SEEDS[:30])
def test_the_order_of_stays_changes_nothing(seed):
    def shuffled(stays):
        return Random(seed).sample(stays, len(stays))

    for series in EVERY_SERIES:
        found = count_records(record_history(seed), *series, arrange=shuffled)
        assert found == records_in_one_pass(seed, *series), series


def hard_cases(model):
    stays = list(model.stays("a", "added"))
    twice = [(a, b) for a, b in combinations(stays, 2) if a.version is b.version]
    yield "in and out on one day", any(s.start == s.end for s in stays)
    yield "a second stay", bool(twice)
    yield "back on the day of leaving", any(a.end == b.start for a, b in twice)
    yield (
        "gone before publication",
        len(list(model.stays("a", "published"))) < len(stays),
    )
    yield (
        "two files of a type",
        any({"a.pdf", "b.pdf"} < {*s.version.files} for s in stays),
    )
    works, listed = set(), set()
    for day in days_of_change(stays):
        versions = present(stays, day)
        sizes = Counter(id_ for v in versions for id_ in record_values(v, "subjects"))
        ranked = sorted(sizes, key=lambda id_: (-sizes[id_], id_))
        top, rest = ranked[: model.limit], ranked[model.limit :]
        is_removal = all(s.start != day for s in stays)
        yield "an emptied scope", not versions
        yield "a tie at the limit", bool(rest) and sizes[top[-1]] == sizes[rest[0]]
        yield "listed through a removal", is_removal and bool({*top} - listed)
        yield (
            "a change of class",
            any((p, not f) in works for p, f in parents(versions, None)),
        )
        works, listed = parents(versions, None), set(top)


def test_the_histories_hold_the_hard_cases():
    found = Counter()
    for seed in SEEDS:
        cases = list(hard_cases(record_history(seed)))
        found.update({case: int((case, True) in cases) for case, _ in cases})
    assert min(found.values()) >= 5, found

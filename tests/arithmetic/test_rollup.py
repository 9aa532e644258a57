"""Days rolled up into a period, against a direct count of that period."""

from datetime import date, timedelta
from functools import partial

from invenio_stats_dashboard.catalog.series import nest, series_of
from invenio_stats_dashboard.counting.rollup import Period, without_distinct

from ..support.model import ALL, record_changes
from .driver import (
    RECORD_BREAKDOWNS,
    USAGE_BREAKDOWNS,
    by_id,
    count_usage,
    records_in_one_pass,
    spelled,
    totals_row,
    usage_in_one_pass,
)
from .histories import (
    BASES,
    DAYS,
    SCOPES,
    SEEDS,
    for_seeds,
    periods,
    record_history,
    usage_history,
)


def rolled_up(series, documents, first, last):
    period = Period(series, USAGE_BREAKDOWNS)
    for day, document in documents.items():
        if first <= day <= last:
            period.add(totals_row(series, document), "", document)
    return period


def listed(model, series, period, name):
    return period.tallies[name].lists(series, None if name in ALL else model.limit)


def check_usage(model, deltas, scope, first, last):
    series, where = series_of("usage", "delta"), (scope, first, last)
    period = rolled_up(series, deltas[scope], first, last)
    expected = model.usage_delta(scope, first, last, rolled_up=True)
    totals = nest(series.totals, period.totals_over_days(with_distinct=True))
    assert totals["totals"] == expected["totals"], where
    for name in USAGE_BREAKDOWNS:
        pairs = listed(model, series, period, name)
        items = spelled(
            series, [(i, without_distinct(series, row)) for i, row in pairs]
        )
        assert by_id(items) == expected["subcounts"][f"by_{name}"], (*where, name)


@for_seeds(SEEDS[:30])
def test_a_week_or_month_of_usage_equals_a_direct_count(seed):
    deltas, _ = usage_in_one_pass(seed)
    for scope in SCOPES:
        for first, last in periods(DAYS):
            check_usage(usage_history(seed), deltas, scope, first, last)


@for_seeds(SEEDS[:2])
def test_a_quarter_of_daily_usage_equals_a_direct_count(seed):
    days = tuple(date(2025, 1, 1) + timedelta(n) for n in range(90))
    model = usage_history(seed, days)
    deltas, _ = count_usage(model)
    assert len(deltas["global"]) > 64
    for scope in SCOPES:
        check_usage(model, deltas, scope, days[0], days[-1])


@for_seeds(SEEDS[:30])
def test_a_usage_snapshot_is_read_as_one_ranking_for_each_kind(seed):
    model, series = usage_history(seed), series_of("usage", "snapshot")
    for scope, snapshots in usage_in_one_pass(seed)[1].items():
        for day in list(snapshots)[-1:]:
            period = rolled_up(series, snapshots, day, day)
            expected = model.usage_snapshot(scope, day)["subcounts"]
            for name in ("subjects", "countries"):
                lists = listed(model, series, period, name)
                found = {kind: spelled(series, pairs) for kind, pairs in lists.items()}
                assert found == expected[f"top_{name}"], (scope, name)


@for_seeds(SEEDS[:30])
def test_a_week_or_month_of_records_equals_a_direct_count(seed):
    model, basis = record_history(seed), BASES[seed % 3]
    series = series_of("records", "delta", basis)
    for scope in SCOPES[:2]:
        stays = list(model.stays(scope, basis))
        deltas, _ = records_in_one_pass(seed, scope, basis)
        for first, last in periods(DAYS):
            period, where = rolled_up(series, deltas, first, last), (scope, first, last)
            figures = partial(record_changes, stays, first, last)
            owners = {s.version.owner for s in stays if first <= s.start <= last}
            totals = nest(series.totals, period.totals_over_days(with_distinct=True))
            assert totals == {**figures(None), "uploaders": len(owners)}, where
            for name in RECORD_BREAKDOWNS:
                items = spelled(series, listed(model, series, period, name))
                assert items == model.record_items(name, figures), (*where, name)

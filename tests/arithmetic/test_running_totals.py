"""Running totals go on from a checkpoint as if there had been no break."""

from itertools import product
from unittest.mock import patch

from invenio_stats_dashboard.catalog.series import series_of
from invenio_stats_dashboard.counting import running_totals

from ..support.model import ALL
from .driver import as_stored, records_in_one_pass, reloaded, usage_in_one_pass
from .histories import BASES, SCOPES, SEEDS, for_seeds, record_history, usage_history


def assert_each_day_from_a_checkpoint(series, limit, deltas, snapshots):
    totals = running_totals.RunningTotals(series, ALL, limit)
    for day, delta in sorted(deltas.items()):
        in_part = reloaded(totals, series, limit, only_for=delta)
        in_part.add(delta)
        assert as_stored(in_part.document(delta["community_id"], day)) == snapshots[day]
        totals.add(delta)


@for_seeds(SEEDS[:30])
def test_one_more_day_needs_only_its_own_values_and_the_largest_others(seed):
    with patch.object(running_totals, "_PART_BYTES", 500_000 if seed % 2 else 450):
        for scope in SCOPES:
            own = (found[scope] for found in usage_in_one_pass(seed))
            series = series_of("usage", "snapshot")
            assert_each_day_from_a_checkpoint(series, usage_history(seed).limit, *own)
        for scope, basis in product(SCOPES, BASES[seed % 3 :][:1]):
            series, limit = (
                series_of("records", "snapshot", basis),
                record_history(seed).limit,
            )
            own = records_in_one_pass(seed, scope, basis)
            assert_each_day_from_a_checkpoint(series, limit, *own)

"""Running totals go on from a checkpoint as if there had been no break."""

from unittest.mock import patch

from invenio_stats_dashboard.aggregations import checkpoints
from invenio_stats_dashboard.catalog.series import series_of

from .driver import records_in_one_pass, summed, usage_in_one_pass
from .histories import BASES, SCOPES, SEEDS, for_seeds, record_history, usage_history


@for_seeds(SEEDS[:30])
def test_each_day_from_a_checkpoint_gives_what_all_days_at_once_do(seed):
    usage, basis = series_of("usage", "snapshot"), BASES[seed % 3]
    records = series_of("records", "snapshot", basis)
    with patch.object(checkpoints, "_PART_BYTES", 500_000 if seed % 2 else 450):
        for scope in SCOPES:
            deltas, snapshots = (found[scope] for found in usage_in_one_pass(seed))
            assert summed(usage, deltas, usage_history(seed).limit, deltas) == snapshots
            deltas, snapshots = records_in_one_pass(seed, scope, basis)
            limit = record_history(seed).limit
            assert summed(records, deltas, limit, deltas) == snapshots

"""The model, incremental runs and a full run agree on generated histories."""

import os
from unittest.mock import patch

from hypothesis import HealthCheck, Phase, given, seed, settings

from invenio_stats_dashboard.aggregations import checkpoints

from .support.compare import assert_agrees
from .support.history import Player, histories

# A history takes several seconds. Set these to search further.
EXAMPLES = int(os.environ.get("STATS_TEST_HISTORIES", "2"))
SEED = int(os.environ.get("STATS_TEST_SEED", "1"))
# Small enough for the lists to be cut, and for every read to need several pages.
LIMIT, PAGE_SIZE = 2, 25


def assert_all_agree(site, player):
    model, today = player.model, site.clock.today
    for scope in ("global", *player.communities.values()):
        assert_agrees(site, model, scope, "2024-12-28", today)
        assert_agrees(site, model, scope, "2024-12-25", today, "week")
        assert_agrees(site, model, scope, "2024-10-15", today, "month")
    assert_agrees(site, model, "global", "2024-12-29", today, "quarter")
    assert_agrees(site, model, "global", "2007-05-01", today, "year")


@seed(SEED)
@settings(
    max_examples=EXAMPLES,
    phases=[Phase.generate],
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(history=histories)
def test_model_incremental_runs_and_a_full_run_agree(site, history):
    site.reset(keep_indices=True)
    with (
        site.settings(
            COMMUNITY_STATS_TOP_SUBCOUNT_LIMIT=LIMIT,
            COMMUNITY_STATS_PAGE_SIZE=PAGE_SIZE,
            COMMUNITY_STATS_CATCHUP_INTERVAL=10_000,
        ),
        # So that these few records and days leave checkpoints that are kept.
        patch.multiple(checkpoints, LEAST_BYTES=4000, _BYTES_A_VALUE=0),
    ):
        player = Player(site, LIMIT)
        for turn in history:
            player.play(turn)
            if turn.run:
                site.run()
                assert_agrees(
                    site, player.model, "global", "2024-12-28", site.clock.today
                )
        site.run()
        assert_all_agree(site, player)

        site.drop_series()
        site.aggregate()
        assert_all_agree(site, player)

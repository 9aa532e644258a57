"""Bulk work leaves InvenioRDM's cycle collector as it found it."""

import gc

from invenio_stats_dashboard.runtime.gc_threshold import rare_collections


def test_blocks_that_overlap_as_threads_do_restore_the_thresholds():
    before = gc.get_threshold()
    first, second = rare_collections(), rare_collections()
    first.__enter__()
    second.__enter__()
    assert gc.get_threshold()[0] == 1_000_000
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)
    assert gc.get_threshold() == before

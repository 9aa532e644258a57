"""A site whose `invenio.cfg` imports this logs one work at a time, and waits in the second.

It makes the file `gated` when it is there, and goes on when it is told to stop, unless the
file `stuck` exists. Both are in the instance folder.
"""

import os
from itertools import count
from pathlib import Path

from invenio_stats_dashboard.cli.background.control import wait_until
from invenio_stats_dashboard.records import backfill, selection
from invenio_stats_dashboard.runtime import locks

_folder = Path(os.environ["INVENIO_INSTANCE_PATH"])
_sync, _calls = backfill.Syncer.sync, count(1)


def _slow_sync(*args):
    if next(_calls) == 2:
        (_folder / "gated").touch()
        stuck = _folder / "stuck"
        wait_until(lambda: locks.stop_is_requested() and not stuck.exists(), 120)
    return _sync(*args)


selection.BATCH, backfill.Syncer.sync = 1, _slow_sync

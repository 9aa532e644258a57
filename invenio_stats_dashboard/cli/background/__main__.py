"""A background process: it runs one ordinary command, and records how that goes."""

import os
import signal
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from flask.cli import ScriptInfo
from invenio_app.cli import cli as invenio

from ...runtime import locks
from ...runtime.progress_bars import Advance, showing_progress
from ...utils import Json, now
from .. import community_stats
from .control import in_words, lock_name
from .files import Files

_STATUS_SECONDS = 0.5
_LOG_SECONDS = 30


def main(name: str, folder: str, program: str, app_path: str, *words: str) -> bool:
    """Take the arguments that ``start`` gives, and say whether the command failed."""
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: locks.request_stop())
    report = _Report(Files(name, Path(folder)))
    factory = invenio.create_app if program == "invenio" else None
    state, error = "finished", None
    try:
        with ScriptInfo(app_path, factory).load_app().app_context():
            report.say(f"Started as process {os.getpid()}.")
            with locks.held(lock_name(name)), showing_progress(report.progress_bar):
                community_stats.main(words, standalone_mode=False)
    except BaseException as failure:
        state, error = "failed", str(failure) or type(failure).__name__
        if not locks.stop_is_requested():
            traceback.print_exc()
    if locks.stop_is_requested():
        state, error = "cancelled", None
    ended = now().isoformat()
    report.say(f"{state.title()}. {error or ''}", state=state, error=error, ended=ended)
    return state == "failed"


class _Report:
    """Keeps the status file and the log up with the work."""

    def __init__(self, files: Files) -> None:
        self._files = files
        self._status: Json = files.read_status() | {"pid": os.getpid()}

    def _note(self, **changes: Any) -> None:
        self._status |= changes
        # A full disk here is no reason to give up the work.
        with suppress(OSError):
            self._files.write_status(self._status)

    def say(self, text: str, **changes: Any) -> None:
        with suppress(OSError):
            print(f"{now():%Y-%m-%d %H:%M:%S} {text}".rstrip())
        self._note(**changes)

    @contextmanager
    def progress_bar(self, title: str, total: int, unit: str) -> Iterator[Advance]:
        progress: Json = {"title": title, "done": 0, "total": total, "unit": unit}
        noted = said = time.monotonic()

        def advance(amount: int) -> None:
            nonlocal noted, said
            progress["done"] += amount
            moment = time.monotonic()
            if moment - said >= _LOG_SECONDS:
                said = moment
                self.say(in_words(progress), progress=progress)
            elif moment - noted >= _STATUS_SECONDS or progress["done"] == amount:
                noted = moment
                self._note(progress=progress)

        self.say(in_words(progress), progress=progress)
        try:
            yield advance
        finally:
            self.say(in_words(progress), progress=progress)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

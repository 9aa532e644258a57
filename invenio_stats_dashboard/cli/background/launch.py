"""Starting a background process, and what it does around its work.

It is forked, so it has the very application and settings of the command that started it.
"""

import os
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import Context
from pathlib import Path
from typing import Any, NoReturn

from flask import Flask, current_app
from invenio_db import db

from ...runtime import locks
from ...runtime.progress_bars import Advance, showing_progress
from ...utils import Json
from ...utils.dates import now
from .control import Process, find, wait_until
from .files import Files, ProcessError, open_own

_STATUS_SECONDS = 0.5
_LOG_SECONDS = 30
#: How long the starting command waits for a first sign of work, or of a mistake.
_PATIENCE = 5


def start(name: str, folder: Path | None, work: Callable[[], object]) -> Process:
    """Run ``work`` in a process of its own, unless one of this name is running."""
    files = Files(name, folder)
    claim = files.claim()
    if claim is None:
        raise ProcessError(f"{name} is running already, as process {files.read_pid()}.")
    try:
        before = files.read_status()
        if before.get("state") == "running" and isinstance(before.get("pid"), int):
            locks.free_leases_of(before["pid"])
        if owner := locks.holder(_lock_name(name)):
            raise ProcessError(
                f"{name} is running already ({owner}), on another machine or with "
                "another --pid-dir. If it has just died, try again in two minutes."
            )
        log = open_own(files.log, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
        try:
            report = _Report(files)
            app = current_app._get_current_object()  # type: ignore[attr-defined]
            _detach(lambda: _live(app, name, claim, log, report, work))
        finally:
            os.close(log)
    finally:
        os.close(claim)
    wait_until(
        lambda: files.read_status().get("progress") or not files.is_claimed(), _PATIENCE
    )
    process = find(name, folder)
    assert process
    return process


def _lock_name(name: str) -> str:
    return f"community_stats_process:{name}"


def _detach(live: Callable[[], NoReturn]) -> None:
    """Fork twice, so that the process has neither a terminal nor a waiting parent."""
    sys.stdout.flush()
    sys.stderr.flush()
    if child := os.fork():
        os.waitpid(child, 0)
        return
    try:
        os.setsid()
        if not os.fork():
            # Without the starter's application context, and so without its session.
            Context().run(live)
    finally:
        os._exit(0)


def _live(
    app: Flask,
    name: str,
    claim: int,
    log: int,
    report: "_Report",
    work: Callable[[], Any],
) -> NoReturn:
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: locks.request_stop())
    os.write(claim, f"{os.getpid()}\n".encode())
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(log, 1)
    os.dup2(log, 2)
    sys.stdout = sys.stderr = open(log, "w", 1, "utf-8")  # noqa: SIM115
    report.say(f"Started as process {os.getpid()}.", pid=os.getpid())
    state, error = "finished", None
    try:
        with app.app_context():
            # The connections that were open at the fork are the starter's.
            db.engine.dispose(close=False)
            app.extensions["invenio-search"]._client = None
            with locks.held(_lock_name(name)), showing_progress(report.progress_bar):
                work()
    except BaseException as failure:
        state, error = "failed", str(failure) or type(failure).__name__
        if not locks.stop_is_requested():
            traceback.print_exc()
    if locks.stop_is_requested():
        state, error = "cancelled", None
    ended = now().isoformat()
    report.say(f"{state.title()}. {error or ''}", state=state, error=error, ended=ended)
    os._exit(state == "failed")


class _Report:
    """Keeps the status file and the log up with the work."""

    def __init__(self, files: Files) -> None:
        self._files = files
        self._status: Json = {"state": "running", "started": now().isoformat()}
        files.write_status(self._status)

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


def in_words(progress: Json) -> str:
    share = min(100, 100 * progress["done"] // progress["total"])
    return "{title}: {done:,} of {total:,} {unit}".format_map(progress) + f" ({share}%)"

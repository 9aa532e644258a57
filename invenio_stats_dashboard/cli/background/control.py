"""Starting a background process, looking at it, and stopping it."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import click
import psutil
from flask.cli import ScriptInfo

from ...runtime.locks import free_leases_of, holder
from ...utils import Json, now
from .files import PREFIX, Files, ProcessError, as_pid, open_own

NAMES = ("community-event-generation", "usage-event-generation", "event-migration")
#: How long the starting command waits for the process to load the application, and then
#: for a first sign of work, or of a mistake.
_LOADING_SECONDS, _FIRST_SIGN_SECONDS = 120, 5


@dataclass(frozen=True)
class Process:
    name: str
    files: Files
    #: ``running``, ``finished``, ``failed``, ``cancelled``, ``killed`` or ``died``.
    state: str
    #: What it last wrote: ``pid``, ``started``, ``ended``, ``progress`` and ``error``.
    status: Json


def lock_name(name: str) -> str:
    return f"community_stats_process:{name}"


def start(name: str, folder: Path | None, words: list[str]) -> None:
    """Run ``invenio community-stats <words>``, unless a process of this name is running."""
    files = Files(name, folder)
    claim = files.claim()
    if claim is None:
        raise ProcessError(f"{name} is running already, as process {files.read_pid()}.")
    with open(claim, "w") as pid_file:
        before = files.read_status()
        if before.get("state") == "running" and isinstance(before.get("pid"), int):
            free_leases_of(before["pid"])
        if owner := holder(lock_name(name)):
            raise ProcessError(
                f"{name} is running already ({owner}), on another server or with "
                "another --pid-dir. If it has just died, try again in two minutes."
            )
        appending = os.O_WRONLY | os.O_CREAT | os.O_APPEND
        with open(open_own(files.log, appending), "w") as log:
            files.write_status({"state": "running", "started": now().isoformat()})
            child = subprocess.Popen(
                [*_program(name, files.folder), *words],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                # The child keeps the pid file open, and so locked, for as long as it lives.
                pass_fds=[claim],
                env=os.environ | {"PYTHONIOENCODING": "utf-8:backslashreplace"},
                start_new_session=True,
            )
        pid_file.write(f"{child.pid}\n")

    def has_reported(key: str) -> bool:
        return key in files.read_status() or child.poll() is not None

    wait_until(lambda: has_reported("pid"), _LOADING_SECONDS)
    wait_until(lambda: has_reported("progress"), _FIRST_SIGN_SECONDS)


def _program(name: str, folder: Path) -> list[str]:
    """Give the command line of ``__main__.py``, up to the words of its command.

    ``--env-file`` and ``--debug`` reach the child through the environment. Only ``flask``
    obeys ``--app``, since ``invenio`` has an application factory of its own.
    """
    info = click.get_current_context().ensure_object(ScriptInfo)
    program = "invenio" if info.create_app else "flask"
    # -P keeps the working directory off the import path, as it is for `invenio` itself.
    python = [sys.executable, "-P", "-u", "-m", str(__package__)]
    return [*python, name, str(folder), program, info.app_import_path or ""]


def find(name: str, folder: Path | None) -> Process | None:
    files = Files(name, folder)
    # In this order, a process that ends meanwhile is not taken for dead.
    is_running, status = files.is_claimed(), files.read_status()
    if is_running:
        return Process(name, files, "running", {"pid": files.read_pid()} | status)
    if not status and not files.pid.exists():
        return None
    state = status.get("state", "running")
    return Process(name, files, "died" if state == "running" else state, status)


def wait_until(condition: Callable[[], object], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.05)
    return True


def cancel(process: Process, timeout: float) -> None:
    """Ask a running process to stop, and kill it if it has not in time."""
    files = process.files

    def has_ended() -> bool:
        return not files.is_claimed()

    # The number of one that is just starting has yet to be written.
    wait_until(lambda: files.read_pid() or has_ended(), 5)
    target = _holder(files)
    if target is None:
        if has_ended():
            return
        raise ProcessError(
            f"{process.name} is running, but its number is not the one in {files.pid}. "
            "It may be in another container. No process was stopped."
        )
    state = "cancelled"
    # psutil refuses to signal a number that has gone to another process since.
    with suppress(psutil.NoSuchProcess):
        target.terminate()
        if not wait_until(has_ended, timeout):
            state = "killed"
            target.kill()
    if not wait_until(has_ended, 30):
        raise ProcessError(f"Process {target.pid} was killed, but has not ended.")
    # One that was killed, or stopped while it was loading, could not record its own end.
    if (status := files.read_status()).get("state") == "running":
        files.write_status(status | {"state": state, "ended": now().isoformat()})
        wait_until(lambda: free_leases_of(target.pid), 2)


def _holder(files: Files) -> psutil.Process | None:
    """Give the process that the pid file names, if it is the one that holds the file."""
    pid = files.read_pid()
    if pid and pid != os.getpid() and files.is_claimed():
        with suppress(psutil.Error):
            found = psutil.Process(pid)
            if any(file.path == str(files.pid) for file in found.open_files()):
                return found
    return None


def in_words(progress: Json) -> str:
    share = min(100, 100 * progress["done"] // progress["total"])
    return "{title}: {done:,} of {total:,} {unit}".format_map(progress) + f" ({share}%)"


def foreign_pid_files(folder: Path | None) -> Iterator[tuple[str, int, bool]]:
    """Yield the name and number of other programs' pid files, and if that pid exists."""
    for path in sorted(Files("", folder).folder.glob("*.pid")):
        if path.name.startswith(PREFIX) or not path.is_file():
            continue
        with suppress(OSError):
            flags = os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK
            with open(os.open(path, flags), errors="replace") as file:
                if pid := as_pid(file.readline(32)):
                    yield path.stem, pid, psutil.pid_exists(pid)

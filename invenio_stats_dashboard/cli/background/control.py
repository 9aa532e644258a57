"""Looking at a background process, and stopping it."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from ...runtime.locks import free_leases_of
from ...utils import Json
from ...utils.dates import now
from .files import PREFIX, Files, ProcessError, as_pid

NAMES = ("community-event-generation", "usage-event-generation", "event-migration")


@dataclass(frozen=True)
class Process:
    name: str
    files: Files
    #: ``running``, ``finished``, ``failed``, ``cancelled``, ``killed`` or ``died``.
    state: str
    #: What it last wrote: ``pid``, ``started``, ``ended``, ``progress`` and ``error``.
    status: Json


def find(name: str, folder: Path | None) -> Process | None:
    files = Files(name, folder)
    # In this order, a process that ends meanwhile is not taken for dead.
    is_running, status = files.is_claimed(), files.read_status()
    if is_running:
        return Process(name, files, "running", status)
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

    # One that is just starting has yet to write its number.
    wait_until(lambda: files.read_pid() or has_ended(), 5)
    target = _holder(files)
    if target is None:
        if has_ended():
            return
        raise ProcessError(
            f"{process.name} is running, but not as the process that {files.pid} names. "
            "It may be in another container. Nothing was signalled."
        )
    # psutil refuses to signal a number that has gone to another process since.
    with suppress(psutil.NoSuchProcess):
        target.terminate()
        if wait_until(has_ended, timeout):
            return
        target.kill()
    if not wait_until(has_ended, 30):
        raise ProcessError(f"Process {target.pid} was killed, but has not ended.")
    if (status := files.read_status()).get("state") == "running":
        files.write_status(status | {"state": "killed", "ended": now().isoformat()})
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

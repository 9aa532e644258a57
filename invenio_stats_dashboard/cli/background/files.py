"""A process's three files. Their folder may be one that every user can write to.

So a file is used only if it is a plain one, with one name, that this user owns.
"""

import fcntl
import json
import os
import stat
import tempfile
import time
from collections import deque
from pathlib import Path

from ...errors import StatsError
from ...utils import Json

PREFIX = "invenio-community-stats-"


class ProcessError(StatsError):
    """A background process cannot be started, found or stopped."""


def open_own(path: Path, flags: int) -> int:
    """Give a descriptor; raise ``FileNotFoundError`` or ``ProcessError``."""
    refusal = ProcessError(
        f"{path} is a link, is not an ordinary file, or belongs to another user. "
        "Run the command as its owner, remove the file, or choose another --pid-dir."
    )
    try:
        descriptor = os.open(path, flags | os.O_NOFOLLOW | os.O_NONBLOCK, 0o600)
    except FileNotFoundError:
        raise
    except OSError as error:
        if os.path.lexists(path):
            raise refusal from error
        raise ProcessError(f"{path} cannot be opened: {error.strerror}.") from error
    found = os.fstat(descriptor)
    is_own = found.st_uid == os.geteuid() and found.st_nlink <= 1
    if not (is_own and stat.S_ISREG(found.st_mode)):
        os.close(descriptor)
        raise refusal
    return descriptor


class Files:
    """A process locks its pid file for life, so the kernel says whether it lives."""

    def __init__(self, name: str, folder: Path | None) -> None:
        self.folder = Path(os.path.realpath(folder or tempfile.gettempdir()))
        self.pid, self.status, self.log = (
            self.folder / f"{PREFIX}{name}.{kind}" for kind in ("pid", "status", "log")
        )

    def claim(self) -> int | None:
        """Lock and empty the pid file; give its descriptor, or None if it is held."""
        try:
            self.folder.mkdir(0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise ProcessError(
                f"The folder {self.folder} cannot be created: {error.strerror}."
            ) from error
        descriptor = open_own(self.pid, os.O_RDWR | os.O_CREAT)
        # Whoever only looks holds the lock for a moment too.
        for _ in range(10):
            if _lock(descriptor, fcntl.LOCK_EX):
                os.ftruncate(descriptor, 0)
                return descriptor
            time.sleep(0.03)
        os.close(descriptor)
        return None

    def is_claimed(self) -> bool:
        try:
            descriptor = open_own(self.pid, os.O_RDONLY)
        except FileNotFoundError:
            return False
        try:
            return not _lock(descriptor, fcntl.LOCK_SH)
        finally:
            os.close(descriptor)

    def read_pid(self) -> int | None:
        return as_pid("".join(_lines(self.pid, 1)))

    def read_status(self) -> Json:
        try:
            found = json.loads("".join(_lines(self.status, 1)))
        except ValueError:
            return {}
        return found if isinstance(found, dict) else {}

    def write_status(self, status: Json) -> None:
        """Replace the file whole, so that a reader never sees half of it."""
        descriptor, name = tempfile.mkstemp(dir=self.folder, prefix=f".{PREFIX}")
        try:
            with open(descriptor, "w") as file:
                json.dump(status, file)
            os.replace(name, self.status)
        except OSError:
            os.unlink(name)
            raise

    def tail(self, count: int) -> list[str]:
        return _lines(self.log, count)


def as_pid(text: str) -> int | None:
    text = text.strip()
    is_number = text.isascii() and text.isdigit() and len(text) < 10
    return (int(text) or None) if is_number else None


def _lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _lines(path: Path, count: int) -> list[str]:
    try:
        with open(
            open_own(path, os.O_RDONLY), encoding="utf-8", errors="replace"
        ) as file:
            return [line.rstrip("\n") for line in deque(file, count)]
    except FileNotFoundError:
        return []

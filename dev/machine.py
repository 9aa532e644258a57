"""What the tooling needs of the machine: system packages, a cache, a server user."""

import fcntl
import hashlib
import os
import pwd
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

PROJECT = "invenio-stats-dashboard"
CHECKOUT = Path(__file__).resolve().parent.parent
IS_ROOT = os.geteuid() == 0


class SetupError(Exception):
    """A failure whose message tells the developer what to do."""


def say(message: str) -> None:
    print(f"==> {message}", file=sys.stderr, flush=True)


def on_path(*programs: str) -> Callable[[], bool]:
    """A check for `require` that any one of the programs satisfies."""
    return lambda: any(map(shutil.which, programs))


def require(checks: dict[str, Callable[[], object]]) -> None:
    """Install the Debian packages whose checks fail, or say which are wanted."""
    missing = [package for package, present in checks.items() if not present()]
    if not missing:
        return
    apt = _apt_command()
    if apt:
        say(f"Installing {', '.join(missing)}")
        subprocess.run([*apt, "update", "-qq"], stdin=subprocess.DEVNULL)
        subprocess.run(
            [*apt, "install", "-qq", "-y", "--no-install-recommends", *missing],
            stdin=subprocess.DEVNULL,
        )
        missing = [package for package in missing if not checks[package]()]
    if missing:
        raise SetupError(
            f"Cannot install {', '.join(missing)}. Install by hand, then run this "
            f"again. On Debian:\n    sudo apt-get install {' '.join(missing)}"
        )


def _apt_command() -> list[str] | None:
    if not shutil.which("apt-get"):
        return None
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
    if IS_ROOT:
        return apt
    if shutil.which("sudo"):
        allowed = subprocess.run(["sudo", "-n", "true"], capture_output=True)
        if allowed.returncode == 0:
            return ["sudo", "-n", *apt]
    return None


def cache_folder() -> Path:
    """Downloads shared by all checkouts. Root's home is closed to the server user."""
    if IS_ROOT:
        base = Path("/var/cache")
    else:
        base = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = base / PROJECT
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def as_server_user() -> dict[str, Any]:
    """Arguments for `subprocess`: PostgreSQL and OpenSearch refuse to run as root."""
    if not IS_ROOT:
        return {}
    user = pwd.getpwnam("nobody")
    return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}


def give_to_server_user(path: Path) -> None:
    if user := as_server_user():
        for entry in [path, *path.rglob("*")]:
            os.lchown(entry, user["user"], user["group"])


def server_user_reaches(folder: Path) -> bool:
    check = subprocess.run(["test", "-x", folder], cwd="/", **as_server_user())
    return check.returncode == 0


@contextmanager
def locked(path: Path, refusal: str | None = None) -> Iterator[None]:
    """Hold a file lock. Wait for it, or fail with `refusal` if that is given."""
    with path.open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | (fcntl.LOCK_NB if refusal else 0))
        except BlockingIOError:
            raise SetupError(refusal) from None
        yield


def fingerprint(files: Iterable[Path], *facts: str) -> str:
    """A digest that changes with the files' names and contents, or with the facts."""
    digest = hashlib.sha256(repr(facts).encode())
    for file in sorted(filter(Path.is_file, files)):
        digest.update(os.fsencode(file) + b"\0" + file.read_bytes())
    return digest.hexdigest()

"""Create or update the Python environment, and print its folder.

Uses the standard library alone, as the environment may not exist yet.
"""

import ctypes.util
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from . import python, versions
from .machine import CHECKOUT, SetupError, cache_folder, locked, on_path, require, say
from .processes import Supervisor, run_main

OLDEST_NODE = 20


def _works(*command: str | Path, **options: Any) -> bool:
    try:
        return subprocess.run(command, capture_output=True, **options).returncode == 0
    except OSError:
        return False


def find_uv(supervisor: Supervisor) -> str | Path:
    if _works("uv", "--version"):
        return shutil.which("uv")
    target = cache_folder() / "uv"
    if not _works(target / "bin" / "uv", "--version"):
        pythons = [sys.executable, "python3"]

        def with_pip() -> str | None:
            return next((p for p in pythons if _works(p, "-m", "pip", "-V")), None)

        require({"python3-pip": with_pip})
        say("Installing uv")
        install = ["-m", "pip", "install", "-q", "--upgrade", "--target", target, "uv"]
        supervisor.run("pip", [with_pip(), *install])
    return target / "bin" / "uv"


def require_node() -> None:
    require({"nodejs": on_path("node"), "npm": on_path("npm")})
    version = subprocess.check_output(["node", "--version"], text=True).strip()
    if int(version.lstrip("v").split(".")[0]) < OLDEST_NODE:
        raise SetupError(
            f"Node.js {OLDEST_NODE} or later is needed, and {version} is on the PATH. "
            "Install a newer one from https://nodejs.org."
        )


def _uv_variables() -> dict[str, str]:
    # Trust the system's certificates as pip does; the setting has had two names.
    trust = dict.fromkeys(("UV_NATIVE_TLS", "UV_SYSTEM_CERTS"), "true")
    return trust | dict(os.environ) | {"PYENV_VERSION": versions.python()}


def run_uv(supervisor: Supervisor, *arguments: str | Path, **options: Any) -> None:
    command = [find_uv(supervisor), *arguments]
    supervisor.run("uv", command, env=_uv_variables(), **options)


def base_python(supervisor: Supervisor) -> str | Path:
    """Name the Python for a new environment. uv downloads one that it cannot find."""
    wanted = versions.python()
    find = [find_uv(supervisor), "python", "find", "--system", "--no-project", wanted]
    is_found = _works(*find, env=_uv_variables())
    if not is_found and python.is_on_maven(wanted):
        return python.from_maven(supervisor)
    return wanted


def _has_the_right_python(venv: Path) -> bool:
    check = f"import sys; sys.exit(not sys.version.startswith('{versions.python()}.'))"
    return _works(venv / "bin" / "python", "-c", check)


def _update(venv: Path) -> None:
    require({"libcairo2": lambda: ctypes.util.find_library("cairo")})
    with locked(cache_folder() / "venv.lock"), Supervisor() as supervisor:
        if not _has_the_right_python(venv):
            if venv.exists():
                raise SetupError(
                    f"{venv} has no working Python {versions.python()}. "
                    "Remove that folder and try again."
                )
            say(f"Installing InvenioRDM and this package into {venv}")
            run_uv(supervisor, "venv", "-q", "--python", base_python(supervisor), venv)
        wanted = ["-e", ".[tests]", *versions.HOSTS[versions.invenio()]]
        install = ["pip", "install", "-q", "--python", venv, *wanted]
        run_uv(supervisor, *install, cwd=CHECKOUT)


def main() -> None:
    versions.any_chosen()  # Refuses a bad version before anything is installed.
    venv = CHECKOUT / f".venv{versions.suffix()}"
    # The caller reads the output, and apt and pip would write to it too.
    with os.fdopen(os.dup(1), "w") as output:
        os.dup2(2, 1)
        _update(venv)
        print(venv, file=output)


if __name__ == "__main__":
    run_main(main)

"""Create or update .venv. Uses the standard library alone, as .venv may not exist."""

import ctypes.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

from .machine import CHECKOUT, SetupError, cache_folder, locked, on_path, require, say
from .processes import Supervisor, run_main

VENV = CHECKOUT / ".venv"
OLDEST_NODE = 20


def _works(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def _find_uv(supervisor: Supervisor) -> str | Path:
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


def main() -> None:
    require({"libcairo2": lambda: ctypes.util.find_library("cairo")})
    python = VENV / "bin" / "python"
    # Trust the system's certificates as pip does; the setting has had two names.
    names = ("UV_NATIVE_TLS", "UV_SYSTEM_CERTS")
    options = {"cwd": CHECKOUT, "env": dict.fromkeys(names, "true") | dict(os.environ)}
    with locked(cache_folder() / "venv.lock"), Supervisor() as supervisor:
        uv = _find_uv(supervisor)
        if not _works(python, "-V"):
            if VENV.exists():
                raise SetupError(f"{python} does not run. Remove {VENV} and try again.")
            say(f"Installing InvenioRDM and this package into {VENV}")
            create = [uv, "venv", "-q", "--python", sys.executable, VENV]
            supervisor.run("uv", create, **options)
        install = [uv, "pip", "install", "-q", "--python", python, "-e", ".[tests]"]
        supervisor.run("uv", install, **options)


if __name__ == "__main__":
    run_main(main)

"""The body of run-tests.sh: run every step, and fail if any of them did."""

import os
import signal
import subprocess
import sys

from .environment import require_node
from .machine import CHECKOUT, SetupError, fingerprint, on_path, require, say
from .processes import Supervisor, run_main
from .services import running_services

STEPS = ["ruff check", "ruff format --check", "mypy", "npm run lint", "npm test"]


def _install_node_modules(supervisor: Supervisor) -> None:
    """`npm ci` starts by deleting everything, so run it only after a change."""
    stamp = CHECKOUT / "node_modules" / ".installed-from"
    wanted = fingerprint([CHECKOUT / "package.json", CHECKOUT / "package-lock.json"])
    if not stamp.exists() or stamp.read_text() != wanted:
        say("npm ci")
        supervisor.run("npm ci", ["npm", "ci", "--no-audit", "--no-fund"])
        stamp.write_text(wanted)


def main() -> None:
    os.chdir(CHECKOUT)
    require_node()
    require({"chromium": on_path("chromium", "chromium-browser", "google-chrome")})
    failed = []
    with Supervisor() as supervisor:
        _install_node_modules(supervisor)
        for step in STEPS:
            say(step)
            if supervisor.call(step, step.split(), stdin=subprocess.DEVNULL):
                failed.append(step)
    with running_services() as variables, Supervisor() as supervisor:
        say("pytest")
        pytest = ["pytest", *sys.argv[1:]]
        # On SIGINT, unlike SIGTERM, pytest still runs its fixtures' clean-up.
        options = {"env": os.environ | variables, "stop_signal": signal.SIGINT}
        if supervisor.call("pytest", pytest, **options):
            failed.append("pytest")
    if failed:
        raise SetupError(f"These steps failed: {', '.join(failed)}.")
    say("Every step passed.")


if __name__ == "__main__":
    run_main(main)

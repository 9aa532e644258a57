"""The body of run-tests.sh: run every step, and fail if any of them did."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from . import versions
from .environment import require_node
from .machine import CHECKOUT, SetupError, fingerprint, on_path, require, say
from .processes import Supervisor, run_main
from .services import running_services

STEPS = [
    "ruff check",
    "ruff format --check",
    "mypy",
    "lint-imports",
    "sphinx-build -W -q docs docs/_build/html",
    "npm run lint",
    "npm test",
]

#: Options of pytest that each run one folder of tests which is otherwise skipped.
OPT_IN = {"--cluster", "--deployed", "--installation"}
OTHER_OPENSEARCH = ("STATS_OPENSEARCH_URL", "STATS_OPENSEARCH_HOME")

#: About half of the Python tests' time.
FIRST_LANE = [
    "tests/browser",
    "tests/datacite",
    "tests/explore",
    "tests/formats",
    "tests/test_histories.py",
    "tests/librarian",
    "tests/operations",
    "tests/pages",
    "tests/production/test_managed_search.py",
    "tests/subscriptions",
    "tests/values",
]


def _install_node_modules(supervisor: Supervisor) -> None:
    """`npm ci` starts by deleting everything, so run it only after a change."""
    stamp = CHECKOUT / "node_modules" / ".installed-from"
    wanted = fingerprint([CHECKOUT / "package.json", CHECKOUT / "package-lock.json"])
    if not stamp.exists() or stamp.read_text() != wanted:
        say("npm ci")
        supervisor.run("npm ci", ["npm", "ci", "--no-audit", "--no-fund"])
        stamp.write_text(wanted)


def _lanes(arguments: list[str]) -> list[list[str]]:
    """Split the whole suite in two, unless both would share a cluster that one upsets."""
    if arguments or os.environ.get("STATS_OPENSEARCH_URL"):
        return [arguments]
    return [FIRST_LANE, [f"--ignore={path}" for path in FIRST_LANE]]


def _pytest(arguments: list[str]) -> bool:
    """Run each lane on servers of its own. The first prints as it goes, the other after."""
    # In so short a life, Java's optimising compiler would take half of OpenSearch's time.
    os.environ.setdefault("OPENSEARCH_JAVA_OPTS", "-XX:TieredStopAtLevel=1")
    with ExitStack() as stack:
        # The cluster's tests start their own nodes.
        but = "STATS_OPENSEARCH_URL" if "--cluster" in arguments else None
        lanes = [
            (own, stack.enter_context(running_services(but=but)))
            for own in _lanes(arguments)
        ]
        log = Path(stack.enter_context(TemporaryDirectory())) / "pytest.log"
        supervisor = stack.enter_context(Supervisor())
        say("pytest")
        children = [
            supervisor.start(
                "pytest",
                ["pytest", *own],
                log=log if number else None,
                env=os.environ | variables,
                # On SIGINT, unlike SIGTERM, pytest still runs its fixtures' clean-up.
                stop_signal=signal.SIGINT,
            )
            for number, (own, variables) in enumerate(lanes)
        ]
        statuses = [child.process.wait() for child in children]
        if log.exists():
            print(log.read_text(errors="replace"), flush=True)
    return not any(statuses)


def _failed_steps() -> list[str]:
    failed = []
    with Supervisor() as supervisor:
        for step in STEPS:
            say(step)
            if supervisor.call(step, step.split(), stdin=subprocess.DEVNULL):
                failed.append(step)
    return failed


def main() -> None:
    os.chdir(CHECKOUT)
    arguments = sys.argv[1:]
    given = [name for name in OTHER_OPENSEARCH if os.environ.get(name)]
    if given and os.environ.get("STATS_OPENSEARCH_VERSION"):
        raise SetupError(f"To choose a version of OpenSearch, unset {given[0]}.")
    if "--deployed" not in arguments:
        require_node()
        require({"chromium": on_path("chromium", "chromium-browser", "google-chrome")})
    is_opt_in = bool(OPT_IN & set(arguments))
    if not is_opt_in:
        # The browser's tests need axe-core, also where no JavaScript is checked.
        with Supervisor() as supervisor:
            _install_node_modules(supervisor)
    is_pytest_only = is_opt_in or versions.any_chosen()
    failed = [] if is_pytest_only else _failed_steps()
    if not _pytest(arguments):
        failed.append("pytest")
    if failed:
        raise SetupError(f"These steps failed: {', '.join(failed)}.")
    say("Every step passed.")


if __name__ == "__main__":
    run_main(main)

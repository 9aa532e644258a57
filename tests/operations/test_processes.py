"""Background processes are real ones here. Each takes seconds to load the test site."""

import fcntl
import os
import signal
import subprocess
import time
from contextlib import contextmanager, suppress
from unittest.mock import patch

import pytest
from click.testing import CliRunner
from flask.cli import cli as flask

from dev.machine import CHECKOUT
from invenio_stats_dashboard.cli.background import control
from invenio_stats_dashboard.cli.background.control import (
    NAMES,
    cancel,
    find,
    wait_until,
)
from invenio_stats_dashboard.cli.background.files import Files, ProcessError
from tests.support.visits import DOWNLOADS, VIEWS

pytestmark = pytest.mark.keep_indices

NAME = "community-event-generation"
START = "community-events generate-background"


@pytest.fixture
def folder(site, tmp_path, monkeypatch):
    """Both the instance folder of the test site's processes, and their `--pid-dir`."""
    (tmp_path / "invenio.cfg").write_text(
        "from tests.support.instance import configuration\n"
        "from tests.support.servers import Servers\n"
        f"globals().update(configuration(Servers({site.servers.number})))\n"
    )
    monkeypatch.setenv("INVENIO_INSTANCE_PATH", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(CHECKOUT), prepend=os.pathsep)
    yield tmp_path
    for name in NAMES:
        with suppress(ProcessError):
            if (process := find(name, tmp_path)) and process.state == "running":
                cancel(process, 0)


@contextmanager
def configured(folder, line):
    """Add a line to `invenio.cfg` for a while."""
    file = folder / "invenio.cfg"
    before = file.read_text()
    file.write_text(f"{before}{line}\n")
    yield
    file.write_text(before)


@pytest.fixture
def run(site, folder):
    def run(line, expect=0, pid_dir=folder):
        result = site.cli("community-stats", *line.split(), "--pid-dir", str(pid_dir))
        assert result.exit_code == expect, result.output
        return result.output

    return run


def ended(folder, name=NAME):
    assert wait_until(lambda: find(name, folder).state != "running", 120)
    process = find(name, folder)
    return process.state, "\n".join(process.files.tail(50))


@pytest.fixture
def held_up(site, folder, run):
    """A process with three works to log, which waits within the second."""
    with site.without_hooks():
        for _ in range(3):
            site.deposit()
    with configured(folder, "import tests.operations.hold_up"):
        run(START)
    assert wait_until((folder / "gated").exists, 120)
    return find(NAME, folder).status["pid"]


@pytest.fixture
def bystander():
    with subprocess.Popen(["sleep", "300"]) as process:
        yield process
        process.kill()


@pytest.mark.slow
def test_progress_no_second_copy_a_clean_stop_and_the_rest_later(
    site, folder, run, held_up
):
    output = run(f"processes status {NAME} --show-log")
    assert f"{NAME}: running" in output
    assert "1 of 3 works (33%)" in output
    assert f"Started as process {held_up}" in output
    assert "running" in run("processes list")
    assert f"running already, as process {held_up}" in run(START, expect=1)
    assert "running already" in run(START, expect=1, pid_dir=folder / "elsewhere")

    assert "cancelled" in run(f"processes cancel {NAME} --timeout 120")
    assert len(site.log()) == 2
    run(START)
    state, log = ended(folder)
    assert (state, "wrote 1 events" in log, len(site.log())) == ("finished", True, 3)
    last = run(f"processes status {NAME} --show-log --log-lines 1").splitlines()[-2:]
    assert (last[0], last[1][-9:]) == ("", "Finished.")


@pytest.mark.slow
def test_a_process_that_will_not_stop_is_killed_and_can_start_again(
    folder, run, held_up
):
    (folder / "stuck").touch()
    assert "killed" in run(f"processes cancel {NAME} --timeout 1")
    run(START)
    assert ended(folder)[0] == "finished"


@pytest.mark.slow
def test_a_dead_process_is_reported_and_its_reused_number_left_alone(
    folder, run, held_up, bystander
):
    os.kill(held_up, signal.SIGKILL)
    assert ended(folder)[0] == "died"
    assert "died" in run(f"processes status {NAME}", expect=1)
    pid_file = Files(NAME, folder).pid
    pid_file.write_text(f"{bystander.pid}\n")
    assert "No process was stopped" in run(f"processes cancel {NAME} --timeout 0")
    with pid_file.open() as held:
        # As when the process runs in another container, which numbers its own.
        fcntl.flock(held, fcntl.LOCK_EX)
        assert "No process was stopped" in run(f"processes cancel {NAME}", expect=1)
    time.sleep(0.1)
    assert bystander.poll() is None
    run(START)
    assert ended(folder)[0] == "finished"


@pytest.mark.slow
def test_a_mistake_is_reported_by_the_starting_command(run):
    assert "no community" in run(f"{START} --community-id nowhere", expect=1)
    assert "nowhere" in run(f"processes status {NAME}", expect=1)
    assert "not been started" in run("processes cancel event-migration", expect=1)
    assert "event-migration" in run("processes status ../other", expect=2)


@pytest.mark.slow
def test_the_flask_commands_application_and_a_users_text_reach_the_process(
    site, folder, monkeypatch
):
    (folder / "own_site.py").write_text(
        "from invenio_app.factory import create_app\n"
        "app = create_app()\n"
        "print('Loaded own_site.')\n"
    )
    monkeypatch.chdir(folder)
    slug = "--a b='ü' $HOME"
    args = ["--app", "own_site", "community-stats", *START.split()]
    args += ["--pid-dir", ".", f"--community-id={slug}"]
    # The test's application context is open, so only the child loads `own_site`.
    result = CliRunner().invoke(flask, args, env={"FLASK_RUN_FROM_CLI": None})
    assert (result.exit_code, f"no community {slug!r}" in result.output) == (1, True)
    assert "Loaded own_site." in ended(folder)[1]


@pytest.mark.slow
def test_a_process_can_fail_or_be_cancelled_while_it_loads(folder, run):
    with (
        patch.object(control, "_LOADING_SECONDS", 0),
        patch.object(control, "_FIRST_SIGN_SECONDS", 0),
    ):
        run(START)
    assert "cancelled" in run(f"processes cancel {NAME}")
    with configured(folder, "raise ValueError('a slip of the pen')"):
        assert "a slip of the pen" in run(START, expect=1)


@pytest.mark.parametrize("kind", ["pid", "status", "log"])
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_in_place_of_a_file_is_refused(installed_site, tmp_path, kind, link):
    precious = tmp_path / "precious"
    precious.write_text("kept")
    link(precious, getattr(Files(NAME, tmp_path), kind))
    args = ["community-stats", *START.split(), "--pid-dir", str(tmp_path)]
    installed_site.clock.set("2025-03-01")
    result = installed_site.cli(*args)
    installed_site.clock.release()
    assert (result.exit_code, "is a link" in result.output) == (1, True)
    assert precious.read_text() == "kept"


def test_another_users_file_is_refused_and_other_programs_are_only_listed(
    folder, run, bystander
):
    (folder / "editor.pid").write_text(f"{bystander.pid}\n")
    assert "editor" in run("processes list")
    assert run("processes list --package-only") == "There are no processes.\n"
    Files(NAME, folder).pid.write_text(f"{bystander.pid}\n")
    with patch("os.geteuid", return_value=os.geteuid() + 1):
        assert "another user" in run(f"processes cancel {NAME}", expect=1)
        assert "another user" in run(START, expect=1)


@pytest.mark.slow
def test_usage_is_migrated_and_generated_in_the_background(site, folder, run):
    record = site.deposit()
    site.search.indices.delete(f"{site.prefix}events-stats-*")
    site.search.indices.delete_index_template(
        f"{site.prefix}stats-community-*-*-events"
    )
    site.store([site.plain_view(record, "2025-03-01 10:00")], at="2025-04-02")
    run("usage-events migrate-background --event-types view download")
    state, log = ended(folder, "event-migration")
    assert state == "finished", log
    assert f"{VIEWS}-2025-03-v2.0.0" in site.indices()

    line = (
        "usage-events generate-background --events-per-record 7 --end-date 2025-03-31"
    )
    assert "Aborted" in run(line, expect=1)
    run(f"{line} --yes-i-know")
    assert ended(folder, "usage-event-generation")[0] == "finished"
    events = site.documents(VIEWS) + site.documents(DOWNLOADS)
    assert [event["timestamp"][:7] for event in events] == ["2025-03"] * 8
    assert "1 of 1 records (100%)" in run("processes list")

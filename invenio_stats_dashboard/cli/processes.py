"""The ``-background`` commands, and ``processes``, which watches and stops them."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from .background import control
from .background.control import NAMES, Process, in_words
from .background.files import ProcessError
from .options import command, flag
from .output import print_table

pid_dir_option = click.option(
    "--pid-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for the pid, status and log files of background processes.  "
    "[default: the system's temporary folder]",
)
name_argument = click.argument("name", type=click.Choice(NAMES), metavar="NAME")
_NAMES_HELP = "\b\nNAME is one of:\n  " + ",\n  ".join(NAMES)


def in_background(
    original: click.Command,
    name: str,
    *,
    without: tuple[str, ...],
    on_restart: str,
    prepare: Callable[[dict[str, Any]], dict[str, Any]] = dict,
) -> click.Command:
    """Make the ``-background`` form of a command, which runs it as the process ``name``.

    ``prepare`` may change the options' values, while there is still a terminal to ask at.
    """
    options = [option for option in original.params if option.name not in without]

    @command(
        f"{original.name}-background",
        params=[*options],
        help=f"Run '{original.name}' in the background.\n\nThe process is called {name}. "
        f"If you stop it and start it again, {on_restart}.",
    )
    @pid_dir_option
    def run(pid_dir: Path | None, **values: Any) -> None:
        group = click.get_current_context().command_path.split()[-2]
        words = [group, str(original.name), *_as_words(options, prepare(values))]
        control.start(name, pid_dir, words)
        process = _found(name, pid_dir)
        if process.state not in ("running", "finished"):
            cause = process.status.get("error") or f"See {process.files.log}."
            raise click.ClickException(f"{name} ended early ({process.state}). {cause}")
        where = f" --pid-dir {process.files.folder}" if pid_dir else ""
        click.echo(f"Started {name} as process {process.status.get('pid')}.")
        click.echo(
            f"To watch it, run: invenio community-stats processes status {name}{where}"
        )

    return run


def _as_words(options: list[click.Parameter], values: dict[str, Any]) -> Iterator[str]:
    """Join each value to its option, so that it is never taken for an option itself."""
    for option in options:
        given = values[str(option.name)]
        for value in given if option.multiple else [given]:
            if value is not None and value is not False:
                yield option.opts[0] if value is True else f"{option.opts[0]}={value}"


def _found(name: str, pid_dir: Path | None) -> Process:
    process = control.find(name, pid_dir)
    if process is None:
        raise click.ClickException(
            f"{name} has not been started, or was started with another --pid-dir."
        )
    return process


@command(epilog=_NAMES_HELP)
@name_argument
@flag("--show-log", help="Also print the end of its log.")
@click.option(
    "--log-lines",
    type=click.IntRange(1),
    default=20,
    show_default=True,
    help="The number of lines that --show-log prints.",
)
@pid_dir_option
def status(name: str, show_log: bool, log_lines: int, pid_dir: Path | None) -> None:
    """Show the progress of a process. The exit code is 1 if it failed or died."""
    process = _found(name, pid_dir)
    own = process.status
    click.echo(f"{name}: {process.state}")
    for label, value in (
        ("Process", own.get("pid")),
        ("Started", own.get("started", "")[:19].replace("T", " ")),
        ("Ended", own.get("ended", "")[:19].replace("T", " ")),
        ("Progress", own.get("progress") and in_words(own["progress"])),
        ("Error", own.get("error")),
        ("Log", process.files.log),
    ):
        if value:
            click.echo(f"  {label + ':':<10}{value}")
    if show_log:
        click.echo("\n".join(["", *process.files.tail(log_lines)]))
    if process.state in ("failed", "died"):
        raise SystemExit(1)


@command(epilog=_NAMES_HELP)
@name_argument
@click.option(
    "--timeout",
    type=click.IntRange(0),
    default=30,
    show_default=True,
    help="Kill the process if it has not stopped after this many seconds.",
)
@pid_dir_option
def cancel(name: str, timeout: int, pid_dir: Path | None) -> None:
    """Stop a process when it has finished its current batch."""
    process = _found(name, pid_dir)
    if process.state != "running":
        click.echo(f"{name} is not running ({process.state}). No process was stopped.")
        return
    control.cancel(process, timeout)
    click.echo(f"{name}: {_found(name, pid_dir).state}")


@command("list")
@pid_dir_option
@flag("--package-only", help="Do not list other programs' pid files.")
def list_processes(pid_dir: Path | None, package_only: bool) -> None:
    """List the processes that have files in the --pid-dir folder."""
    rows = []
    for name in NAMES:
        try:
            if process := control.find(name, pid_dir):
                progress = process.status.get("progress")
                pid = str(process.status.get("pid") or "")
                rows.append((name, pid, process.state, progress and in_words(progress)))
        except ProcessError as error:
            rows.append((name, "", "unknown", str(error)))
    for name, number, exists in (
        () if package_only else control.foreign_pid_files(pid_dir)
    ):
        state, note = "exists" if exists else "gone", "It belongs to another program."
        rows.append((ascii(name)[1:-1], str(number), state, note))
    if rows:
        print_table(("Name", "Process", "State", "Details"), rows)
    else:
        click.echo("There are no processes.")

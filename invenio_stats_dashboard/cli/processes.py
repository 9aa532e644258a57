"""The ``-background`` commands, and ``processes``, which watches and stops them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from . import background, community_events, migration, usage_events
from .background import NAMES, Process
from .background.files import ProcessError
from .background.launch import in_words
from .support import ListsCommand, stats_command

pid_dir_option = click.option(
    "--pid-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the process's files are.  [default: the system's temporary folder]",
)
name_argument = click.argument("name", type=click.Choice(NAMES), metavar="NAME")
_NAMES_HELP = "\b\nNAME is one of:\n  " + ",\n  ".join(NAMES)


def _start(name: str, pid_dir: Path | None, work: Callable[[], object]) -> None:
    process = background.start(name, pid_dir, work)
    if process.state not in ("running", "finished"):
        cause = process.status.get("error") or f"See {process.files.log}."
        raise click.ClickException(f"{name} {process.state}. {cause}")
    where = f" --pid-dir {process.files.folder}" if pid_dir else ""
    click.echo(f"Started {name} as process {process.status.get('pid')}.")
    click.echo(f"Watch it: invenio community-stats processes status {name}{where}")


def _running(command: click.Command, **params: Any) -> Callable[[], object]:
    context = click.get_current_context()
    return lambda: context.invoke(command, **params)


@community_events.community_events.command("generate-background", cls=ListsCommand)
@community_events.selection_options
@pid_dir_option
@stats_command
def generate_community_events(pid_dir: Path | None, **params: Any) -> None:
    """Do what generate does, as the process community-event-generation.

    Started again after a stop, it writes only what is still missing.
    """
    work = _running(community_events.generate, **params)
    _start("community-event-generation", pid_dir, work)


@usage_events.usage_events.command("generate-background")
@usage_events.generate_options
@pid_dir_option
@stats_command
def generate_usage_events(
    pid_dir: Path | None, yes_i_know: bool, **params: Any
) -> None:
    """Do what generate does, as the process usage-event-generation.

    Started again after a stop, it adds a whole new set of events.
    """
    if not yes_i_know:
        usage_events.confirm_synthetic_events()
    work = _running(usage_events.generate, yes_i_know=True, **params)
    _start("usage-event-generation", pid_dir, work)


@usage_events.usage_events.command("migrate-background", cls=ListsCommand)
@migration.migrate_options
@pid_dir_option
@stats_command
def migrate_usage_events(pid_dir: Path | None, **params: Any) -> None:
    """Do what migrate does, as the process event-migration.

    Started again after a stop, it goes on from its bookmarks.
    """
    work = _running(usage_events.usage_events.commands["migrate"], **params)
    _start("event-migration", pid_dir, work)


@click.group()
def processes() -> None:
    """Watch and stop what the -background commands have started."""


def _found(name: str, pid_dir: Path | None) -> Process:
    process = background.find(name, pid_dir)
    if process is None:
        raise click.ClickException(
            f"{name} has not been started, or was started with another --pid-dir."
        )
    return process


@processes.command(epilog=_NAMES_HELP)
@name_argument
@click.option("--show-log", is_flag=True, help="Print the end of its log too.")
@click.option(
    "--log-lines",
    type=click.IntRange(1),
    default=20,
    show_default=True,
    help="How many lines --show-log prints.",
)
@pid_dir_option
@stats_command
def status(name: str, show_log: bool, log_lines: int, pid_dir: Path | None) -> None:
    """Say how far a process has come. Exits 1 if it failed or died."""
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


@processes.command(epilog=_NAMES_HELP)
@name_argument
@click.option(
    "--timeout",
    type=click.IntRange(0),
    default=30,
    show_default=True,
    help="Seconds to wait for a clean stop, before a kill.",
)
@pid_dir_option
@stats_command
def cancel(name: str, timeout: int, pid_dir: Path | None) -> None:
    """Stop a process after the batch that it is at."""
    process = _found(name, pid_dir)
    if process.state != "running":
        click.echo(f"{name} is not running ({process.state}). Nothing was signalled.")
        return
    background.cancel(process, timeout)
    click.echo(f"{name}: {_found(name, pid_dir).state}")


@processes.command("list")
@pid_dir_option
@click.option(
    "--package-only", is_flag=True, help="Leave out other programs' pid files."
)
@stats_command
def list_processes(pid_dir: Path | None, package_only: bool) -> None:
    """List the processes that have files in the folder."""
    lines = []
    for name in NAMES:
        try:
            process = background.find(name, pid_dir)
        except ProcessError as error:
            lines.append(f"{name:<28}{error}")
            continue
        if process:
            progress = process.status.get("progress")
            lines.append(
                f"{name:<28}{process.status.get('pid', ''):<9}{process.state:<11}"
                f"{in_words(progress) if progress else ''}".rstrip()
            )
    for name, pid, exists in (
        () if package_only else background.foreign_pid_files(pid_dir)
    ):
        shown = ascii(name)[1:-1]
        lines.append(
            f"{shown:<27} {pid:<9}{'exists' if exists else 'gone':<11}(not ours)"
        )
    click.echo("\n".join(lines) or "No processes.")

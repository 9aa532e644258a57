"""``import``."""

import sys
from pathlib import Path
from typing import Any

import click
from invenio_access.permissions import system_identity

from ..catalog.metrics import METADATA
from ..importing.dates import ORDERS
from ..importing.overlaps import described
from ..importing.readers import FORMATS, combined
from ..importing.rows import KIND_NAMES, Outcome
from ..importing.run import Findings, Report
from ..proxies import current_import_service as service
from ..services.imports import HOST_TOTALS, risk_of
from ..utils import Json
from .options import command, flag, repeated
from .output import print_table
from .series import update_figures

_OUTCOMES = {
    Outcome.IMPORTED: "Imported",
    Outcome.ROBOT: "A robot",
    Outcome.REPEAT: "A repeat",
    Outcome.UNKNOWN_RECORD: "An unknown record",
    Outcome.UNREADABLE: "Unreadable",
    Outcome.NO_USAGE: "No view or download",
}
_A_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@command("import", cls=click.Command)
@click.argument(
    "files", nargs=-1, metavar="[FILE]...", type=click.Path(exists=True, path_type=Path)
)
@click.option(
    "--source", help="The name under which readers will see this usage, such as DSpace."
)
@click.option(
    "--format",
    type=click.Choice(FORMATS),
    help="The files' format.  [default: guessed]",
)
@click.option(
    "--map",
    "map_path",
    type=_A_FILE,
    help="A table of old identifiers and their records here.",
)
@click.option(
    "--timezone",
    default="UTC",
    show_default=True,
    help="The zone of the times that name none.",
)
@click.option(
    "--encoding", help="The encoding of a table, such as cp1250.  [default: guessed]"
)
@click.option(
    "--date-order",
    type=click.Choice(ORDERS),
    help="The order of day, month and year in 03/04/2020.",
)
@click.option(
    "--decimal-mark",
    type=click.Choice([".", ","]),
    help="The mark that begins decimals, as in 1.000.",
)
@click.option(
    "--metric",
    type=click.Choice(["views", "downloads"]),
    help="What a table counts, if its header does not say.",
)
@click.option(
    "--paths",
    type=click.Choice(list(combined.PATHS)),
    help="The system whose paths a web server's log has.",
)
@click.option(
    "--record-path",
    help="A regular expression for the paths of records' pages, with a group named id.",
)
@click.option("--file-path", help="The same for files, with the groups id and file.")
@repeated(
    "--old-host",
    "old_hosts",
    help="The old site's host name. Its own pages are then no referrers.",
)
@click.option(
    "--rejected",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Where to save the rows that were not imported.  [default: SOURCE-rejected.csv]",
)
@flag(
    "--from-host-totals",
    help="Import what InvenioRDM's daily figures have and its events lack.",
)
@flag("--dry-run", help="Account for every row, and change no figure.")
@flag("--yes-i-know", help="Do not ask for confirmation.")
@flag("--list", "show", help="List the sources that have been imported.")
@click.option("--undo", metavar="NAME", help="Take this source out of all figures.")
def import_(
    files: tuple[Path, ...],
    source: str | None,
    from_host_totals: bool,
    show: bool,
    undo: str | None,
    dry_run: bool,
    yes_i_know: bool,
    metric: str | None,
    **options: Any,
) -> None:
    """Import views and downloads from another system's files, or from folders of them.

    Importing the same thing twice changes nothing, so an import that was cut short is
    finished by the same command.
    """
    if sum(map(bool, (files, from_host_totals, show, undo is not None))) != 1:
        raise click.UsageError(
            "Give either files, --from-host-totals, --list or --undo."
        )
    if show:
        _print_sources(service.sources(system_identity))
        return
    if undo is not None:
        gone = service.undo(system_identity, undo, dry_run)
        verb = "would be" if dry_run else "were"
        click.echo(f"{_figures(gone['hits'])} from {gone['name']} {verb} taken out.")
    else:
        if files and source is None:
            raise click.UsageError(
                "Name the system that the files come from with --source."
            )
        report = service.import_usage(
            system_identity,
            HOST_TOTALS if source is None else source,
            files or None,
            dry_run=dry_run,
            approve=lambda findings: _approve(
                findings, asks=not (dry_run or yes_i_know)
            ),
            kind=metric and metric.removesuffix("s"),
            **options,
        )
        _print_report(report, dry_run)
        if not (report.rows[Outcome.IMPORTED] or report.rows[Outcome.REPEAT]):
            return
    if not dry_run:
        update_figures()


def _approve(findings: Findings, asks: bool) -> None:
    for note in findings.notes:
        click.echo(note)
    for name, days in findings.overlaps.items():
        whose = f"the source {name}" if name else "the site's own usage"
        text = f"The import overlaps {whose} on {described(days)}."
        click.secho(f"{text} Hits that are in both will count twice.", fg="yellow")
    if findings.days_at_risk:
        click.secho(risk_of(findings), fg="yellow")
    # An overlap can be undone, so a script is not stopped for one.
    if asks and (findings.days_at_risk or (findings.overlaps and sys.stdin.isatty())):
        click.confirm(
            "Import all the same? --yes-i-know spares this question.", abort=True
        )


def _figures(hits: Json) -> str:
    shown = [kind for kind in KIND_NAMES if kind != METADATA or hits.get(kind)]
    *first, last = (f"{hits.get(kind, 0):,} {KIND_NAMES[kind]}" for kind in shown)
    return f"{', '.join(first)} and {last}"


def _print_report(report: Report, dry_run: bool) -> None:
    rows = [(label, report.rows[outcome]) for outcome, label in _OUTCOMES.items()]
    print_table(("Outcome", "Rows"), [*rows, ("All", report.rows.total())])
    verb = "would be" if dry_run else "were"
    click.echo(f"{_figures(report.hits)} {verb} imported as {report.source}.")
    if report.rejected:
        click.echo(f"The other rows are in {report.rejected}, each with its reason.")


def _print_sources(found: list[Json]) -> None:
    if not found:
        click.echo("Nothing has been imported.")
    print_table(
        (
            "Source",
            "From",
            "To",
            *(label.capitalize() for label in KIND_NAMES.values()),
            "State",
        ),
        (
            (
                own["name"],
                own["first_day"],
                own["last_day"],
                *own["hits"].values(),
                _state(own),
            )
            for own in found
        ),
    )


def _state(source: Json) -> str:
    if not source["is_finished"]:
        return "under way or cut short; if so, repeat the command"
    return "complete" if source["is_on_landing_pages"] else "waiting for a run"

"""``status``. It says what the administration page says, in the site's language."""

import json

import click
from invenio_access.permissions import system_identity

from ..proxies import current_community_stats_service as service
from ..runs import titles
from .options import command, flag
from .output import print_table


@command()
@flag("--json", "as_json", help="Print JSON, for a monitoring tool.")
def status(as_json: bool) -> None:
    """Show how far the figures have been counted, and what has failed.

    The exit code is 1 if something is out of date or has failed.
    """
    report = service.status(system_identity)
    if as_json:
        click.echo(json.dumps(report, indent=2))
    else:
        for table in (*titles.suspicious_days(report), *titles.tables(report)):
            click.secho(table.title, bold=True)
            if table.note:
                click.echo(table.note)
            print_table(table.headings, table.rows)
            click.echo()
        for note in titles.notes(report):
            click.echo(f"{note}\n")
        click.echo(titles.verdict(report))
        for heading, message in titles.faults(report):
            click.echo(f"- {heading}: {message}")
        for warning in report["warnings"]:
            click.secho(warning, fg="yellow")
    if not report["ok"]:
        raise SystemExit(1)

"""``counter``: reports by the COUNTER Codes of Practice, and sending them to DataCite."""

from pathlib import Path
from typing import Any

import click
from invenio_access.permissions import system_identity

from ..counter import serializers
from ..counter.report_types import REPORT_TYPES
from ..errors import LockHeldError
from ..proxies import current_counter_service
from ..services.datacite import DataCiteService
from ..utils import Json
from . import options
from .options import command, flag, repeated
from .output import deliver

_COLOURS = {"sent": "green", "waiting": "yellow", "kept": "yellow", "failed": "red"}


def _pairs(ctx: click.Context, param: click.Parameter, given: tuple[str, ...]) -> dict:
    found: dict[str, list[str]] = {}
    for text in given:
        name, has_value, value = text.partition("=")
        if not (name and has_value):
            raise click.BadParameter(f"{text!r} is not of the form NAME=VALUE.")
        found.setdefault(name, []).append(value)
    return found


@command(cls=click.Command)
@click.option(
    "--report",
    "report_id",
    type=click.Choice(list(REPORT_TYPES), case_sensitive=False),
    default="dsr",
    show_default=True,
    help="The report to make. dsr is the dataset report of the Code of Practice for "
    "Research Data. The others belong to COUNTER Release 5.1.",
)
@click.option(
    "--begin-date",
    metavar="YYYY-MM[-DD]",
    help="The first month.  [default: the month of --end-date, or else last month]",
)
@click.option(
    "--end-date",
    metavar="YYYY-MM[-DD]",
    help="The last month.  [default: the first month]",
)
@options.community
@repeated(
    "--param",
    "params",
    help="A SUSHI parameter, such as attributes_to_show=Access_Method.",
    metavar="NAME=VALUE",
    callback=_pairs,
)
@click.option(
    "--format",
    "format_",
    type=click.Choice(list(serializers.MEDIA_TYPES), case_sensitive=False),
    help="The file format.  [default: tsv if --output ends in .tsv, otherwise json]",
)
@options.output
def report(
    report_id: str,
    community_id: str,
    params: dict[str, list[str]],
    format_: str | None,
    output: Path | None,
    **dates: str | None,
) -> None:
    """Make a COUNTER report for one or more whole months.

    The report's warnings, which COUNTER calls exceptions, are also sent to standard error.
    """
    is_table = output is not None and output.suffix.lower() == ".tsv"
    given = params | {name: text for name, text in dates.items() if text}
    with current_counter_service.report(
        system_identity, report_id, given, community_id
    ) as made:
        for notice in made.notices:
            click.echo(f"{notice.code} {notice.message}: {notice.data}", err=True)
        file = serializers.export(made, format_ or ("tsv" if is_table else "json"))
        deliver(file.chunks, output)


def _print_outcome(result: Json) -> None:
    outcome = result["outcome"]
    click.secho(
        f"{result['month']}: {outcome.replace('-', ' ')}. {result['message']}",
        fg=_COLOURS.get(outcome),
    )


@command()
@click.option(
    "--month",
    metavar="YYYY-MM",
    help="Send only this month.  [default: every month that is new or has changed]",
)
@flag("--dry-run", help="Show what would be sent. This needs no token.")
@flag("--force", help="Send the --month even if it is unchanged or was held back.")
def submit(**params: Any) -> None:
    """Send the site's monthly dataset reports to DataCite.

    The exit code is 1 if a month fails, or if the --month cannot be sent yet.
    """
    try:
        results = DataCiteService().submit(
            system_identity, tell=_print_outcome, **params
        )
    except LockHeldError as error:
        raise click.ClickException(f"Another submission is running. {error}") from None
    if not results:
        click.echo("No month is due.")
    bad = ("failed", "waiting") if params["month"] else ("failed",)
    if any(result["outcome"] in bad for result in results):
        raise SystemExit(1)

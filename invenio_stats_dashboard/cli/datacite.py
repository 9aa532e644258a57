"""``counter submit``."""

from typing import Any

import click
from invenio_access.permissions import system_identity

from ..errors import LockHeldError
from ..services.datacite import DataCiteService
from ..utils import Json
from .support import stats_command

_COLOURS = {"sent": "green", "waiting": "yellow", "kept": "yellow", "failed": "red"}


def _print(result: Json) -> None:
    outcome = result["outcome"]
    click.secho(
        f"{result['month']}: {outcome.replace('-', ' ')}. {result['message']}",
        fg=_COLOURS.get(outcome),
    )


@click.command()
@click.option(
    "--month",
    metavar="YYYY-MM",
    help="Only this month; else all that are new or revised.",
)
@click.option("--dry-run", is_flag=True, help="Say what would be sent. Needs no token.")
@click.option(
    "--force", is_flag=True, help="Send --month even if it is unchanged or held back."
)
@stats_command
def submit(**params: Any) -> None:
    """Send the site's monthly dataset reports to DataCite.

    Exits 1 if a month fails, or if the month that was named has to wait.
    """
    try:
        results = DataCiteService().submit(system_identity, tell=_print, **params)
    except LockHeldError as error:
        raise click.ClickException(
            f"Another submission is under way. {error}"
        ) from None
    if not results:
        click.echo("No month is due.")
    bad = ("failed", "waiting") if params["month"] else ("failed",)
    if any(result["outcome"] in bad for result in results):
        raise SystemExit(1)

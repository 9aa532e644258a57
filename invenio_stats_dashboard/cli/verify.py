"""``verify``."""

import json
from typing import Any

import click
from invenio_access.permissions import system_identity
from tqdm import tqdm

from ..proxies import current_community_stats_service as service
from ..verification import Difference
from . import options
from .options import command, day, flag


def _print(difference: Difference) -> None:
    part, scope, day, figure, *values = difference
    stored, expected = ("nothing" if v is None else json.dumps(v) for v in values)
    # A subject may hold a line break, or worse.
    figure = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in figure)
    with tqdm.external_write_mode():
        click.echo(
            f"{part} {scope} {day or '-'} {figure}: stored {stored}, expected {expected}"
        )


@command()
@options.communities
@day("--start-date", help="The first day to compare.")
@day("--end-date", help="The last day to compare.")
@flag("--repair", help="Correct the differences, then compare again.")
def verify(**params: Any) -> None:
    """Check the figures by counting again from the database and the stored events.

    The exit code is 1 if there is a difference.
    """
    report = service.verify(system_identity, tell=_print, **params)
    click.echo(
        "Compared {records:,} records, {events:,} events and {documents:,} "
        "documents.".format_map(report["compared"])
    )
    for note in report["notes"]:
        click.secho(note, fg="yellow")
    if report["remaining"]:
        advice = "found. Add --repair to correct them where possible"
        then = "remain after the repair" if params["repair"] else advice
        click.secho(f"{report['remaining']:,} difference(s) {then}.", fg="red")
        raise SystemExit(1)
    mended = report["found"] and f"Repaired {report['found']:,} difference(s)."
    click.secho(mended or "No differences.", fg="green")

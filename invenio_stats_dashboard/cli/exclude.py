"""``exclude``."""

import getpass
import os
from typing import Any

import click
from flask import current_app
from invenio_access.permissions import system_identity

from ..proxies import current_community_stats_service, current_exclusion_service
from ..utils import Json
from .options import ListsCommand, day, flag, repeated, stats_command
from .series import print_report


@click.command(cls=ListsCommand)
@repeated(
    "--visitor-id",
    "visitor_ids",
    help="A visitor's id, as the status command shows it.",
)
@repeated(
    "--record-id",
    "record_ids",
    help="A record's id or DOI. Use the parent's for all versions.",
)
@day("--start-date", help="The first day.  [default: no limit]")
@day("--end-date", help="The last day.  [default: no limit]")
@click.option(
    "--reason", default="", help="A reason, stored with your name and the time."
)
@flag("--undo", help="Count the excluded events again.")
@flag("--list", "show", help="List all exclusions, even undone ones.")
@stats_command
def exclude(undo: bool, show: bool, **params: Any) -> None:
    """Leave a visitor's or a record's events out of all figures. No event is deleted."""
    service = current_exclusion_service
    if show:
        if undo or any(params.values()):
            raise click.UsageError("--list cannot be combined with other options.")
        lines = map(_described, service.rules(system_identity))
        click.echo("\n".join(lines) or "There are no exclusions.")
        return
    if bool(params["visitor_ids"]) == bool(params["record_ids"]):
        raise click.UsageError("Give either --visitor-id or --record-id, or --list.")
    change = service.undo if undo else service.exclude
    for rule in change(system_identity, by=_operator(), **params):
        click.echo(
            f"{_described(rule)}\n  This applies to {rule['events']:,} stored events."
        )
    report = current_community_stats_service.aggregate_stats(
        system_identity,
        eager=True,
        catch_up_days=current_app.config["COMMUNITY_STATS_CATCHUP_INTERVAL"],
    )
    if report["skipped"]:
        click.echo(f"The figures will change with the next run. {report['reason']}")
    else:
        print_report(report, verbose=False)


def _operator() -> str:
    try:
        return os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        # A container may run under a number that has no name.
        return f"uid {os.getuid()}"


def _described(rule: Json) -> str:
    days = f"{rule['start_date'] or 'the beginning'} to {rule['end_date'] or 'any day'}"
    text = (
        f"{rule['field'].removesuffix('_id')} {rule['value']}, from {days}: excluded by "
        f"{rule['by']} at {rule['at']} ({rule['reason'] or 'no reason given'})"
    )
    if rule["undone_at"]:
        reason = rule["undone_reason"] or "no reason given"
        text += f"; undone by {rule['undone_by']} at {rule['undone_at']} ({reason})"
    return text

"""``exclude``."""

import getpass
import os
from typing import Any

import click
from invenio_access.permissions import system_identity

from ..events.exclusions import REFERRER
from ..proxies import current_exclusion_service
from ..utils import Json
from .options import command, day, flag, repeated
from .series import update_figures


@command()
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
@repeated(
    "--referrer",
    "referrers",
    help="A referring site's host name, or none for the hits without a referrer.",
)
@repeated("--country", "countries", help="A country's two-letter code or English name.")
@day("--start-date", help="The first day.  [default: no limit]")
@day("--end-date", help="The last day.  [default: no limit]")
@click.option(
    "--reason", default="", help="A reason, stored with your name and the time."
)
@flag("--dry-run", help="Say how the site's figures would change, and change nothing.")
@flag("--undo", help="Count the excluded events again.")
@flag("--list", "show", help="List all exclusions, even undone ones.")
def exclude(dry_run: bool, undo: bool, show: bool, **params: Any) -> None:
    """Leave a visitor, record, referrer or country out of all figures. No event is deleted."""
    service = current_exclusion_service
    if show:
        if dry_run or undo or any(params.values()):
            raise click.UsageError("--list cannot be combined with other options.")
        lines = map(_described, service.rules(system_identity))
        click.echo("\n".join(lines) or "There are no exclusions.")
        return
    if sum(isinstance(value, tuple) and bool(value) for value in params.values()) != 1:
        raise click.UsageError(
            "Give either --visitor-id, --record-id, --referrer or --country, or --list."
        )
    if dry_run:
        if undo:
            raise click.UsageError("--dry-run cannot be combined with --undo.")
        del params["reason"]
        for rule in service.preview(system_identity, **params):
            click.echo(f"{_subject(rule)}: {_effect(rule)}")
        return
    change = service.undo if undo else service.exclude
    for rule in change(system_identity, by=_operator(), **params):
        click.echo(
            f"{_described(rule)}\n  This applies to {rule['events']:,} stored events."
        )
    update_figures()


def _operator() -> str:
    try:
        return os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        # A container may run under a number that has no name.
        return f"uid {os.getuid()}"


def _subject(rule: Json) -> str:
    days = f"{rule['start_date'] or 'the beginning'} to {rule['end_date'] or 'any day'}"
    return f"{rule['field'].removesuffix('_id')} {rule['value']}, from {days}"


def _effect(rule: Json) -> str:
    at_most = "at most " if rule["field"] == REFERRER else ""
    return (
        "this would leave out {0}{views:,} of {all_views:,} views and "
        "{downloads:,} of {all_downloads:,} downloads."
    ).format(at_most, **rule)


def _described(rule: Json) -> str:
    text = (
        f"{_subject(rule)}: excluded by "
        f"{rule['by']} at {rule['at']} ({rule['reason'] or 'no reason given'})"
    )
    if rule["undone_at"]:
        reason = rule["undone_reason"] or "no reason given"
        text += f"; undone by {rule['undone_by']} at {rule['undone_at']} ({reason})"
    return text

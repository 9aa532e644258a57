"""``setup``, and the commands that migrate an existing site's views and downloads."""

from typing import Any

import click
from invenio_access.permissions import system_identity
from tqdm import tqdm

from ..proxies import current_community_stats_service
from ..proxies import current_event_reindexing_service as service
from ..search_indices.names import EVENT_TYPES
from ..utils import Json
from . import options
from .options import command, flag, repeated
from .output import print_table
from .processes import in_background
from .series import print_report

event_types_option = repeated(
    "--event-types",
    "--event-type",
    "-e",
    "event_types",
    help="Work only on this type of event.  [default: both]",
    type=click.Choice(list(EVENT_TYPES)),
)
months_option = repeated(
    "--months",
    help="Work only on this month, or on the yearly index that holds it.  [default: all]",
    metavar="YYYY-MM",
)

_OUTCOMES = {
    "migrated": "It was migrated, with {copied:,} events.",
    "copying": "It has {copied:,} events copied so far. Run this command again to continue.",
    "busy": "It was left for later. {reason}",
    "failed": "It failed, and was left as it was. {error}",
    "restored": "It was restored, with {added:,} events that arrived later.",
    "cleared": "Its bookmark was cleared.",
    "discarded": "Its bookmark was cleared, and its copy was deleted.",
}


def _print_months(months: list[Json], if_none: str) -> None:
    for month in months:
        outcome = _OUTCOMES.get(month["state"], "{state}").format_map(month)
        click.echo(f"{month['index']}: {outcome}")
    if not months:
        click.echo(if_none)
    if failed := sum(month["state"] == "failed" for month in months):
        raise click.ClickException(f"{failed} of {len(months)} indices failed.")


def _print_plan(plan: Json) -> None:
    if plan["backfill"]:
        done, total = plan["backfill"]
        click.echo(
            f"Would add {total - done:,} of {total:,} works to the membership log."
        )
    for month in plan["months"]:
        left = month["events"] - month["copied"]
        click.echo(f"Would migrate {month['index']}: {left:,} events to copy.")
    if plan["months"]:
        old = sum(month["bytes"] for month in plan["months"])
        has, needs = (tqdm.format_sizeof(size, "B") for size in (old, old * 3 // 2))
        click.echo(f"The old indices take {has}. Their copies need about {needs} more.")
    else:
        click.echo("There is nothing to migrate.")


@command()
@event_types_option
@months_option
@click.option(
    "--max-batches",
    "-b",
    type=click.IntRange(1),
    help="Copy at most this many batches of each month.",
)
@click.option(
    "--batch-size",
    type=click.IntRange(1, 10_000),
    help="The number of events in a batch.",
)
@click.option(
    "--max-memory-percent",
    type=click.FloatRange(0, 100, min_open=True),
    help="Stop if OpenSearch keeps using more than this percentage of its heap memory.",
)
@flag(
    "--delete-old-indices",
    help="Do not keep the old indices as backups, and delete earlier migrations' backups.",
)
@options.dry_run
@flag("--async", "in_celery", help="Let a Celery worker do the work.")
def migrate(dry_run: bool, in_celery: bool, **params: Any) -> None:
    """Add communities and record metadata to old views and downloads.

    Each month is copied to a new index, which is checked and then replaces the old one.
    Missing community events are generated first. The exit code is 1 if a month fails or
    OpenSearch cannot take more work. Stopping at --max-batches is not a failure.
    """
    report = service.reindex_events(
        system_identity, dry_run=dry_run, eager=not in_celery, **params
    )
    if dry_run:
        _print_plan(report)
    elif in_celery:
        click.echo(f"The work was sent to Celery as task {report['task_id']}.")
    elif report["stopped"]:
        _print_months(report["months"], "No month was migrated.")
        raise click.ClickException(f"The migration stopped. {report['stopped']}")
    else:
        _print_months(report["months"], "There is nothing to migrate.")


migrate_background = in_background(
    migrate,
    "event-migration",
    without=("dry_run", "in_celery"),
    on_restart="it continues from where it stopped",
)


@command()
@flag("--show-bookmarks", help="Show the saved position of each copy.")
def status(show_bookmarks: bool) -> None:
    """Show the progress of each month's migration.

    A month's state is pending, copying, switching (to its new index), failed or migrated.
    A month that needed no migration is called current.
    """
    rows = service.migration_status(system_identity)
    if not rows:
        return click.echo("There are no usage events yet.")
    print_table(
        ("Month", "Type", "State", "Events", "Copied", "Backup", "Note"),
        (_row(row, show_bookmarks) for row in rows),
    )
    left = sum(row["state"] not in ("migrated", "current") for row in rows)
    click.echo(f"{left} of {len(rows)} indices still need the migration.")


def _row(month: Json, show_bookmark: bool) -> list[str | int | None]:
    notes = [f"Error: {month['error']}"] if month["error"] else []
    if show_bookmark and month["bookmark"]:
        notes.append(
            "Bookmark: {events:,} events, {days:,} whole days through {last_day}, "
            "saved {updated}".format_map(month["bookmark"])
        )
    first = [month[key] for key in ("period", "event_type", "state", "events")]
    copied = None if month["state"] == "current" else month["copied"]
    return [*first, copied, month["backup"], " ".join(notes)]


@command("clear-bookmarks")
@event_types_option
@months_option
@flag(
    "--fresh-start",
    help="Also delete the copies that have not yet replaced their old index.",
)
def clear_bookmarks(**params: Any) -> None:
    """Make the migration start its unfinished months again. No event is lost."""
    months = service.clear_bookmarks(system_identity, **params)
    _print_months(months, "There are no such bookmarks.")


@command()
@event_types_option
@months_option
def restore(**params: Any) -> None:
    """Undo the migration, by putting the old indices back from their backups.

    Events that arrived after the migration are kept. Switch the schedule off first, or the
    next run migrates these months again.
    """
    months = service.restore_events(system_identity, **params)
    _print_months(months, "None of these months has been migrated.")


@command()
@options.dry_run
def setup(dry_run: bool) -> None:
    """Prepare the statistics now, instead of waiting for the hourly runs.

    This installs the index templates, generates the community events, migrates old views
    and downloads, and counts the daily figures. You can stop it at any time. When you run
    it again, it continues from where it stopped.
    """
    if not dry_run:
        report = current_community_stats_service.aggregate_stats(
            system_identity, eager=True
        )
        return print_report(report, verbose=True)
    plan = service.plan_setup(system_identity)
    if plan["templates"]:
        click.echo(f"Would install {len(plan['templates'])} index templates.")
    _print_plan(plan)
    for family, step in plan["series"].items():
        what = "history" if step else "latest changes"
        click.echo(f"Would aggregate the {what} of the {family} series.")

"""Commands that bring an existing site up: ``setup`` and the migration."""

from typing import Any

import click
from invenio_access.permissions import system_identity
from tqdm import tqdm

from ..proxies import current_community_stats_service
from ..proxies import current_event_reindexing_service as service
from ..search_indices.names import EVENT_TYPES
from ..utils import Json
from .series import print_report
from .support import ListsCommand, options, stats_command
from .usage_events import usage_events

choice_options = options(
    click.option(
        "--event-types",
        "--event-type",
        "-e",
        "event_types",
        multiple=True,
        type=click.Choice(list(EVENT_TYPES)),
        help="The kind of event. May be repeated.  [default: both]",
    ),
    click.option(
        "--months",
        multiple=True,
        metavar="YYYY-MM",
        help="A month, or the yearly index that holds it. May be repeated.  "
        "[default: all]",
    ),
)

migrate_options = options(
    choice_options,
    click.option(
        "--max-batches",
        "-b",
        type=click.IntRange(1),
        help="Copy at most so many batches of each month.",
    ),
    click.option(
        "--batch-size", type=click.IntRange(1, 10_000), help="Events in a batch."
    ),
    click.option(
        "--max-memory-percent",
        type=click.FloatRange(0, 100, min_open=True),
        help="Stop while OpenSearch's heap stays fuller than this.",
    ),
    click.option(
        "--delete-old-indices",
        is_flag=True,
        help="Keep no backups, and delete those of months migrated before.",
    ),
)

_OUTCOMES = {
    "migrated": "migrated, {copied:,} events",
    "copying": "{copied:,} events copied so far; run this again to go on",
    "busy": "left for later. {reason}",
    "failed": "failed, and left as it was. {error}",
    "restored": "restored, with {added:,} events that came later",
    "cleared": "bookmark cleared",
    "discarded": "bookmark cleared and copy discarded",
}


def _print_months(months: list[Json], if_none: str) -> None:
    for month in months:
        outcome = _OUTCOMES.get(month["state"], "{state}").format_map(month)
        click.echo(f"{month['index']}: {outcome}")
    if not months:
        click.echo(if_none)
    if failed := sum(month["state"] == "failed" for month in months):
        raise click.ClickException(f"{failed} of {len(months)} indices failed.")


def print_migration(report: Json) -> None:
    """Say how a migration went, and fail if a month did or the cluster stopped it."""
    stopped = report["stopped"]
    _print_months(
        report["months"], "No month was migrated." if stopped else "Nothing to migrate."
    )
    if stopped:
        raise click.ClickException(f"The migration stopped. {stopped}")


def _size(count: int) -> str:
    return str(tqdm.format_sizeof(count, "B"))


def _print_plan(plan: Json) -> None:
    if plan["backfill"]:
        done, total = plan["backfill"]
        click.echo(
            f"Would fill the membership log: {total - done:,} of {total:,} works."
        )
    for month in plan["months"]:
        left = month["events"] - month["copied"]
        click.echo(f"Would migrate {month['index']}: {left:,} events to copy.")
    if plan["months"]:
        old = sum(month["bytes"] for month in plan["months"])
        click.echo(
            f"The old indices take {_size(old)}; "
            f"their copies need about {_size(old * 3 // 2)} more."
        )
    else:
        click.echo("Nothing to migrate.")


@usage_events.command(cls=ListsCommand)
@migrate_options
@click.option("--dry-run", is_flag=True, help="Say what would be done, and do nothing.")
@click.option("--async", "in_celery", is_flag=True, help="Leave the work to Celery.")
@stats_command
def migrate(dry_run: bool = False, in_celery: bool = False, **params: Any) -> None:
    """Copy old events into enriched indices, verify these, and swap them in.

    It first backfills the membership log, if need be. Exits 0 at --max-batches, and 1
    if a month failed or the cluster stopped it.
    """
    report = service.reindex_events(
        system_identity, dry_run=dry_run, eager=not in_celery, **params
    )
    if dry_run:
        _print_plan(report)
    elif in_celery:
        click.echo(f"Sent to Celery as task {report['task_id']}.")
    else:
        print_migration(report)


@usage_events.command()
@click.option("--show-bookmarks", is_flag=True, help="Show where each copy stands.")
@stats_command
def status(show_bookmarks: bool) -> None:
    """Show how far the migration of each month has come.

    A month is pending, copying, switching, failed, migrated, or current if it needed no
    migration.
    """
    rows = service.migration_status(system_identity)
    if not rows:
        return click.echo("There are no usage events yet.")
    line = "{:<12}{:<10}{:<11}{:>13}{:>13}  {}"
    click.echo(line.format("Month", "Type", "State", "Events", "Copied", "Backup"))
    for row in rows:
        named = (row[key] for key in ("period", "event_type", "state"))
        copied = "" if row["state"] == "current" else f"{row['copied']:,}"
        click.echo(
            line.format(
                *named, f"{row['events']:,}", copied, row["backup"] or ""
            ).rstrip()
        )
        if row["error"]:
            click.echo(f"  Error: {row['error']}")
        if show_bookmarks and row["bookmark"]:
            click.echo(
                "  Bookmark: {events:,} events, {days:,} whole days through {last_day}, "
                "saved {updated}".format_map(row["bookmark"])
            )
    left = sum(row["state"] not in ("migrated", "current") for row in rows)
    click.echo(f"Left to migrate: {left} of {len(rows)} indices.")


@usage_events.command("clear-bookmarks", cls=ListsCommand)
@choice_options
@click.option(
    "--fresh-start",
    is_flag=True,
    help="Also discard copies that were never swapped in.",
)
@stats_command
def clear_bookmarks(**params: Any) -> None:
    """Have unfinished months copied from their beginning. No event is touched."""
    months = service.clear_bookmarks(system_identity, **params)
    _print_months(months, "There are no such bookmarks.")


@usage_events.command(cls=ListsCommand)
@choice_options
@stats_command
def restore(**params: Any) -> None:
    """Undo the migration: put the kept old indices back, and lose no later event.

    The next run migrates them again, so switch the schedule off first.
    """
    months = service.restore_events(system_identity, **params)
    _print_months(months, "No such month is migrated.")


@click.command()
@click.option("--dry-run", is_flag=True, help="Say what would be done, and do nothing.")
@stats_command
def setup(dry_run: bool) -> None:
    """Do now what the schedule does by itself: templates, backfill, migration, series.

    It may be stopped at any time, and goes on from there when run again.
    """
    if not dry_run:
        report = current_community_stats_service.aggregate_stats(
            system_identity, eager=True
        )
        return print_report(report, verbose=True)
    plan = service.plan_setup(system_identity)
    if plan["templates"]:
        click.echo(f"Would put {len(plan['templates'])} index templates.")
    _print_plan(plan)
    for family, step in plan["series"].items():
        what = "history" if step else "latest changes"
        click.echo(f"Would aggregate the {what} of the {family} series.")


COMMANDS: list[click.Command] = [setup]

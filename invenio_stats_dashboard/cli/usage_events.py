"""``usage-events``: the log of views and downloads."""

from typing import Any

import click
from invenio_access.permissions import system_identity

from ..proxies import current_community_stats_service as service
from .support import DAY, created_options, options, stats_command

generate_options = options(
    created_options,
    click.option("--event-start-date", type=DAY, help="The events' first day."),
    click.option("--event-end-date", type=DAY, help="The events' last day."),
    click.option(
        "--events-per-record",
        type=click.IntRange(1),
        default=5,
        show_default=True,
        help="How many events each record gets.",
    ),
    click.option(
        "--max-records",
        type=click.IntRange(0),
        default=0,
        help="Stop after so many records; 0 means all.",
    ),
    click.option(
        "--enrich-events",
        "enrich",
        is_flag=True,
        help="Add the package's fields now; else a run adds them.",
    ),
    click.option("--yes-i-know", is_flag=True, help="Do not ask first."),
)


def confirm_synthetic_events() -> None:
    click.confirm(
        "Synthetic events count in this site's statistics as real ones do. Add them?",
        abort=True,
    )


@click.group("usage-events")
def usage_events() -> None:
    """The log of views and downloads."""


@usage_events.command()
@generate_options
@click.option("--dry-run", is_flag=True, help="Count the events, and store none.")
@click.option(
    "--use-migrated-indices", is_flag=True, help="Start new months in -v2.0.0 indices."
)
@stats_command
def generate(yes_i_know: bool, dry_run: bool, **params: Any) -> None:
    """Make up views and downloads, for a demonstration or a test site.

    They are marked as synthetic, but count like real ones.
    """
    if not (yes_i_know or dry_run):
        confirm_synthetic_events()
    made = service.generate_usage_events(system_identity, dry_run=dry_run, **params)
    click.echo(
        f"{'Would store' if dry_run else 'Stored'} {made['view']:,} views and "
        f"{made['download']:,} downloads of {made['records']:,} records."
    )

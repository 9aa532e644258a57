"""``community-events``: the membership log."""

from typing import Any

import click
from invenio_access.permissions import system_identity

from ..proxies import current_community_stats_service as service
from .support import (
    ListsCommand,
    communities_option,
    created_options,
    options,
    stats_command,
)

selection_options = options(
    communities_option,
    click.option("--record-ids", multiple=True, help="Records' ids. May be repeated."),
    created_options,
)


@click.group("community-events")
def community_events() -> None:
    """The log of when records entered and left communities."""


@community_events.command(cls=ListsCommand)
@selection_options
@click.option(
    "--show-progress/--no-show-progress",
    default=True,
    help="Show a progress bar (the default).",
)
@stats_command
def generate(**selection: Any) -> None:
    """Write the events that records lack. Running it twice does no harm."""
    result = service.generate_record_community_events(system_identity, **selection)
    click.echo(
        f"Checked {result['records']:,} records; wrote {result['written']:,} events."
    )


@community_events.command(cls=ListsCommand)
@selection_options
@click.option("--community-details", is_flag=True, help="Give each community a line.")
@stats_command
def status(community_details: bool, **selection: Any) -> None:
    """Count the records that lack events."""
    result = service.record_community_events_status(system_identity, **selection)
    click.echo(f"Records: {result['records']:,}")
    click.echo(f"Records that lack events: {result['lacking_events']:,}")
    for scope, own in result["scopes"].items() if community_details else ():
        name = f"{own['slug']} ({scope})" if own["slug"] else scope
        click.echo(
            f"  {name}: {own['records']:,} records, {own['lacking_events']:,} lack events"
        )

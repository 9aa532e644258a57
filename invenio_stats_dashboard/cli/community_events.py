"""``community-events``: the membership log."""

from typing import Any

import click
from invenio_access.permissions import system_identity

from ..proxies import current_community_stats_service as service
from . import options
from .options import command, flag, repeated
from .processes import in_background

records_option = repeated("--record-ids", help="Use only the record with this id.")


@command()
@options.communities
@records_option
@options.created_from
@options.created_until
@click.option(
    "--show-progress/--no-show-progress",
    default=True,
    help="Show a progress bar. This is the default.",
)
def generate(**selection: Any) -> None:
    """Add the missing events to the log of when records joined and left communities.

    It is safe to run this command more than once.
    """
    result = service.generate_record_community_events(system_identity, **selection)
    click.echo(
        f"Checked {result['records']:,} records, and wrote {result['written']:,} events."
    )


generate_background = in_background(
    generate,
    "community-event-generation",
    without=("show_progress",),
    on_restart="it writes only the events that are still missing",
)


@command()
@options.communities
@records_option
@options.created_from
@options.created_until
@flag("--community-details", help="Also count for each community.")
def status(community_details: bool, **selection: Any) -> None:
    """Count the records whose events are missing from the log."""
    result = service.record_community_events_status(system_identity, **selection)
    click.echo(f"Records: {result['records']:,}")
    click.echo(f"Records that lack events: {result['lacking_events']:,}")
    for scope, own in result["scopes"].items() if community_details else ():
        name = f"{own['slug']} ({scope})" if own["slug"] else scope
        click.echo(
            f"  {name}: {own['records']:,} records, "
            f"of which {own['lacking_events']:,} lack events"
        )

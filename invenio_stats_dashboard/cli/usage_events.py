"""``usage-events generate``: made-up views and downloads."""

from typing import Any

import click
from invenio_access.permissions import system_identity

from ..proxies import current_community_stats_service as service
from . import options
from .options import DAY, stats_command
from .processes import in_background

_WARNING = (
    "These made-up events will count in the site's statistics like real ones. Add them?"
)


@click.command()
@options.created_from
@options.created_until
@click.option(
    "--event-start-date",
    type=DAY,
    help="The first day with events.  [default: --start-date]",
)
@click.option(
    "--event-end-date",
    type=DAY,
    help="The last day with events.  [default: --end-date]",
)
@click.option(
    "--events-per-record",
    type=click.IntRange(1),
    default=5,
    show_default=True,
    help="The number of events to make for each record.",
)
@click.option(
    "--max-records",
    type=click.IntRange(0),
    default=0,
    help="Stop after this many records. The default, 0, sets no limit.",
)
@click.option(
    "--enrich-events",
    "enrich",
    is_flag=True,
    help="Add the record's communities and metadata to each event now. "
    "Otherwise the next aggregation adds them.",
)
@click.option("--yes-i-know", is_flag=True, help="Do not ask for confirmation.")
@options.dry_run
@click.option(
    "--use-migrated-indices",
    is_flag=True,
    help="If a month has no index yet, create one whose name ends in -v2.0.0.",
)
@stats_command
def generate(yes_i_know: bool, dry_run: bool, **params: Any) -> None:
    """Make up views and downloads, for a demonstration or a test site.

    The events are marked as synthetic, but they count like real ones.
    """
    first = params["event_start_date"] = (
        params["event_start_date"] or params["start_date"]
    )
    last = params["event_end_date"] = params["event_end_date"] or params["end_date"]
    if first and last and first > last:
        raise click.UsageError(
            f"The events cannot start on {first} and end on {last}. --event-start-date and "
            "--event-end-date default to --start-date and --end-date."
        )
    if not (yes_i_know or dry_run):
        click.confirm(_WARNING, abort=True)
    made = service.generate_usage_events(system_identity, dry_run=dry_run, **params)
    click.echo(
        f"{'Would store' if dry_run else 'Stored'} {made['view']:,} views and "
        f"{made['download']:,} downloads of {made['records']:,} records."
    )


def _confirmed(params: dict[str, Any]) -> dict[str, Any]:
    return params | {
        "yes_i_know": params["yes_i_know"] or click.confirm(_WARNING, abort=True)
    }


generate_background = in_background(
    generate,
    "usage-event-generation",
    without=("dry_run", "use_migrated_indices"),
    on_restart="it adds a whole new set of events",
    prepare=_confirmed,
)

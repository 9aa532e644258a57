"""``usage-events generate``: made-up views and downloads."""

from typing import Any

import click
from invenio_access.permissions import system_identity

from ..proxies import current_community_stats_service as service
from . import options
from .options import command, day, flag
from .processes import in_background

_WARNING = (
    "These made-up events will count in the site's statistics like real ones. Add them?"
)


@command()
@options.created_from
@options.created_until
@day("--event-start-date", help="The first day with events.  [default: --start-date]")
@day("--event-end-date", help="The last day with events.  [default: --end-date]")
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
@flag(
    "--enrich-events",
    "enrich",
    help="Add the record's communities and metadata to each event now. "
    "Otherwise the next aggregation adds them.",
)
@flag("--yes-i-know", help="Do not ask for confirmation.")
@options.dry_run
@flag(
    "--use-migrated-indices",
    help="If a month has no index yet, create one whose name ends in -v2.0.0.",
)
def generate(yes_i_know: bool, dry_run: bool, **params: Any) -> None:
    """Make up views and downloads, for a demonstration or a test site.

    The events are marked as synthetic, but they count like real ones.
    """
    for end in ("start_date", "end_date"):
        params[f"event_{end}"] = params[f"event_{end}"] or params[end]
    first, last = params["event_start_date"], params["event_end_date"]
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
    is_sure = params["yes_i_know"] or click.confirm(_WARNING, abort=True)
    return params | {"yes_i_know": is_sure}


generate_background = in_background(
    generate,
    "usage-event-generation",
    without=("dry_run", "use_migrated_indices"),
    on_restart="it adds a whole new set of events",
    prepare=_confirmed,
)

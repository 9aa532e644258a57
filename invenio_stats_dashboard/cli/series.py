"""``aggregate`` and ``read``."""

import json
from datetime import date
from typing import Any

import click
from flask import current_app
from invenio_access.permissions import system_identity

from ..aggregations.last_run import require_success
from ..proxies import current_community_stats_service as service
from ..utils import DAY, Json, today
from . import options
from .options import command, day, flag
from .output import print_table


@command()
@options.communities
@day("--start-date", help="Count again, starting from this day.")
@day("--end-date", help="Do not count the days after this one.")
@flag("--eager", help="Do the work here, not in a Celery worker.")
@click.option(
    "--update-bookmark/--no-update-bookmark",
    default=True,
    help="Save the position, so that the next run continues from it. This is the default.",
)
@flag("--ignore-bookmark", help="Count all days again.")
@flag("--verbose", help="Show how long each step took.")
def aggregate(verbose: bool, **params: Any) -> None:
    """Bring the daily figures up to date, however many days are missing.

    The views and downloads that wait in the queue are stored first. With --community-id,
    only those communities are counted, and the position for the next run is not saved.
    """
    report = service.aggregate_stats(system_identity, **params)
    if "task_id" in report:
        click.echo(f"The work was sent to Celery as task {report['task_id']}.")
    else:
        print_report(report, verbose)


def print_report(report: Json, verbose: bool) -> None:
    """Say how a run went, and fail if it did."""
    if verbose:
        print_table(
            ("Step", "Written", "Seconds", "Note"),
            (_row(name, step) for name, step in report["steps"].items()),
        )
    require_success(report)
    if pending := {step.get("pending") for step in report["steps"].values()} - {None}:
        click.secho(
            " ".join(["Only a part was aggregated.", *sorted(pending)]), fg="yellow"
        )
    else:
        click.secho("The aggregation is complete.", fg="green")


def update_figures() -> None:
    """Take a run now, as the schedule would, after a command has changed what counts."""
    report = service.aggregate_stats(
        system_identity,
        eager=True,
        catch_up_days=current_app.config["COMMUNITY_STATS_CATCHUP_INTERVAL"],
    )
    if report["skipped"]:
        click.echo(f"The figures will change with the next run. {report['reason']}")
    else:
        print_report(report, verbose=False)


def _row(name: str, step: Json) -> tuple[str | float, ...]:
    written = "failed" if step["error"] else step["written"] or 0
    shared = step["shared_by"]
    note = f"{shared} steps shared this time." if shared > 1 else ""
    return name, written, round(step["seconds"], 1), note


@command()
@options.community
@day("--start-date", help="The first day.  [default: yesterday]")
@day("--end-date", help="The last day.  [default: today]")
def read(community_id: str, start_date: date | None, end_date: date | None) -> None:
    """Print the eight daily series of figures as JSON.

    In a running total, unique_visitors is the sum of each day's visitors, because a
    visitor gets a new id every day.
    """
    start_date = start_date or min(today() - DAY, end_date or date.max)
    series = service.read_stats(system_identity, community_id, start_date, end_date)
    click.echo(json.dumps(series, indent=2, ensure_ascii=False))

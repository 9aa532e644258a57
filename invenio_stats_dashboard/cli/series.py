"""``aggregate`` and ``read``."""

import json
from datetime import date
from typing import Any

import click
from invenio_access.permissions import system_identity

from ..catalog.series import GLOBAL
from ..proxies import current_community_stats_service as service
from ..utils import Json, dates
from .support import DAY, ListsCommand, communities_option, stats_command


@click.command(cls=ListsCommand)
@communities_option
@click.option("--start-date", type=DAY, help="Count again from this day on.")
@click.option("--end-date", type=DAY, help="Leave later days for another run.")
@click.option("--eager", is_flag=True, help="Run here, and not in a Celery worker.")
@click.option(
    "--update-bookmark/--no-update-bookmark",
    default=True,
    help="Let the next run go on from here (the default).",
)
@click.option("--ignore-bookmark", is_flag=True, help="Count everything again.")
@click.option("--verbose", is_flag=True, help="Show each aggregator's time.")
@stats_command
def aggregate(verbose: bool, **params: Any) -> None:
    """Bring the series up to date, however many days are outstanding.

    Queued events are indexed first. With --community-id it writes those scopes only,
    and moves no bookmark.
    """
    report = service.aggregate_stats(system_identity, **params)
    if "task_id" in report:
        click.echo(f"Sent to Celery as task {report['task_id']}.")
    else:
        print_report(report, verbose)


def print_report(report: Json, verbose: bool) -> None:
    """Say how a run went, and fail if it did."""
    if report["skipped"]:
        raise click.ClickException(f"Nothing was aggregated. {report['reason']}")
    for name, step in report["steps"].items() if verbose else ():
        shared = f" (one read for {step['shared_by']})" if step["shared_by"] > 1 else ""
        written = "failed" if step["error"] else f"{step['written'] or 0:,} written"
        click.echo(f"{name:<42}{written:>18}{step['seconds']:>9.1f} s{shared}")
    errors = [
        f"{n}: {step['error']}" for n, step in report["steps"].items() if step["error"]
    ]
    if errors:
        raise click.ClickException("\n".join(["Some steps failed.", *errors]))
    if pending := {step.get("pending") for step in report["steps"].values()} - {None}:
        click.secho(" ".join(["Aggregated in part.", *sorted(pending)]), fg="yellow")
    else:
        click.secho("Aggregated.", fg="green")


@click.command()
@click.option(
    "--community-id", default=GLOBAL, show_default=True, help="A UUID or slug."
)
@click.option("--start-date", type=DAY, help="The first day.  [default: yesterday]")
@click.option("--end-date", type=DAY, help="The last day.  [default: today]")
@stats_command
def read(community_id: str, start_date: date | None, end_date: date | None) -> None:
    """Print the eight series as JSON.

    A snapshot's unique_visitors is the sum of the days', as visitor ids change daily.
    """
    start_date = start_date or min(dates.today() - dates.DAY, end_date or date.max)
    series = service.read_stats(system_identity, community_id, start_date, end_date)
    click.echo(json.dumps(series, indent=2, ensure_ascii=False))

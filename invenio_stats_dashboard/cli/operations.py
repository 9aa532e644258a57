"""Commands that watch over the site."""

import json
from collections.abc import Iterator
from typing import Any

import click
from invenio_access.permissions import system_identity
from tqdm import tqdm

from ..proxies import current_community_stats_service as service
from ..utils import Json
from ..verification import Difference
from .processes import processes
from .support import DAY, ListsCommand, communities_option, stats_command

_UNITS = {"backfill": "works", "migration": "events", "catch-up": "days"}


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for a monitor.")
@stats_command
def status(as_json: bool) -> None:
    """Say how far each part has come. Exits 1 if something is stale or has failed."""
    report = service.status(system_identity)
    click.echo(json.dumps(report, indent=2) if as_json else "\n".join(_lines(report)))
    if not report["ok"]:
        raise SystemExit(1)


def _moment(text: str | None) -> str:
    return f"{text[:16].replace('T', ' ')} UTC" if text else "never"


def _lines(report: Json) -> Iterator[str]:
    if report["series"]:
        yield from _details(report)
    if report["datacite"]:
        yield from _submissions(report["datacite"])
    for name, error in report["errors"].items():
        yield f"Failed: {name}: {error}"
    if report["stale"]:
        yield (
            f"Stale: {len(report['stale'])} series. Check that the Celery worker and beat "
            "are running, or run: invenio community-stats aggregate --eager"
        )
    if report["ok"]:
        yield "Nothing is stale, and nothing has failed."


def _details(report: Json) -> Iterator[str]:
    yield f"Last run:  {_moment(report['last_run'])}"
    yield f"Lock:      {'held by ' + report['lock'] if report['lock'] else 'free'}"
    yield f"Schedule:  {'on' if report['scheduled'] else 'off'}"
    for family, left in report["setup"].items():
        far = (
            left
            and "{step}, {done:,} of {total:,} ".format_map(left) + _UNITS[left["step"]]
        )
        yield f"Set-up of {family}: {far or 'complete'}"
    yield f"\n{'Series':<28}{'State':<13}{'Through':<12}Updated"
    for key, own in report["series"].items():
        through = own["through"] or "-"
        yield f"{key:<28}{own['state']:<13}{through:<12}{_moment(own['updated'])}"
    yield (
        "\nEvents not counted: {parked:,} parked, {malformed:,} malformed, "
        "{out_of_range:,} with an impossible date".format_map(report["problems"])
    )
    yield f"Exclusions in force: {report['exclusions']:,}\n"
    for spike in report["suspicious_days"]:
        yield (
            "Suspicious: on {date}, one {kind} made {hits:,} of {day_hits:,} hits. "
            "To exclude them:\n  {exclude}".format_map(spike)
        )


def _submissions(datacite: Json) -> Iterator[str]:
    switch = (
        f"on, to {datacite['hub'] or '?'}" if datacite["enabled"] else "off (no token)"
    )
    yield f"Submission to DataCite: {switch}"
    if datacite["months"]:
        yield f"{'Month':<9}{'State':<9}{'Datasets':>9}  {'Last sent':<22}Note"
    for own in datacite["months"]:
        datasets = "-" if own["datasets"] is None else f"{own['datasets']:,}"
        yield (
            f"{own['month']:<9}{own['state']:<9}{datasets:>9}  "
            f"{_moment(own['sent_at']):<22}{own['message'] or ''}"
        ).rstrip()
    yield ""


def _print(difference: Difference) -> None:
    part, scope, day, figure, *values = difference
    stored, expected = ("nothing" if v is None else json.dumps(v) for v in values)
    # A subject may hold a line break, or worse.
    figure = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in figure)
    with tqdm.external_write_mode():
        click.echo(
            f"{part} {scope} {day or '-'} {figure}: stored {stored}, expected {expected}"
        )


@click.command(cls=ListsCommand)
@communities_option
@click.option("--start-date", type=DAY, help="The first day to compare.")
@click.option("--end-date", type=DAY, help="The last day to compare.")
@click.option("--repair", is_flag=True, help="Mend what differs, and compare again.")
@stats_command
def verify(**params: Any) -> None:
    """Recount from the database and the raw events. Exits 1 on a difference."""
    report = service.verify(system_identity, tell=_print, **params)
    click.echo(
        "Compared {records:,} records, {events:,} events and {documents:,} "
        "documents.".format_map(report["compared"])
    )
    for note in report["notes"]:
        click.secho(note, fg="yellow")
    if report["remaining"]:
        then = (
            "remain after the repair"
            if params["repair"]
            else "found; --repair mends what it can"
        )
        click.secho(f"{report['remaining']:,} difference(s) {then}.", fg="red")
        raise SystemExit(1)
    mended = report["found"] and f"Repaired {report['found']:,} difference(s)."
    click.secho(mended or "No differences.", fg="green")


COMMANDS: list[click.Command] = [status, verify, processes]

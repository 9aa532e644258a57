"""``counter``: reports by the COUNTER Codes of Practice."""

from pathlib import Path

import click
from invenio_access.permissions import system_identity

from ..catalog.series import GLOBAL
from ..counter import serializers
from ..counter.report_types import REPORT_TYPES
from ..proxies import current_counter_service
from .datacite import submit
from .output import deliver
from .support import stats_command


@click.group()
def counter() -> None:
    """COUNTER reports, and their submission to DataCite."""


def _pairs(ctx: click.Context, param: click.Parameter, given: tuple[str, ...]) -> dict:
    found: dict[str, list[str]] = {}
    for text in given:
        name, has_value, value = text.partition("=")
        if not (name and has_value):
            raise click.BadParameter(f"{text!r} is not of the form NAME=VALUE.")
        found.setdefault(name, []).append(value)
    return found


@counter.command()
@click.option(
    "--report",
    "report_id",
    type=click.Choice(list(REPORT_TYPES), case_sensitive=False),
    default="dsr",
    show_default=True,
    help="dsr is rd1's dataset report; the others are Release 5.1's.",
)
@click.option(
    "--begin-date",
    metavar="YYYY-MM[-DD]",
    help="The first month. Default: that of --end-date, or else last month.",
)
@click.option(
    "--end-date", metavar="YYYY-MM[-DD]", help="The last month. Default: the first."
)
@click.option(
    "--community-id",
    default=GLOBAL,
    show_default=True,
    help="A community's UUID or slug.",
)
@click.option(
    "--param",
    "params",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_pairs,
    help="A SUSHI parameter, such as attributes_to_show=Access_Method. May be repeated.",
)
@click.option(
    "--format",
    "format_",
    type=click.Choice(list(serializers.MEDIA_TYPES), case_sensitive=False),
    help="Default: tsv if --output ends so, else json.",
)
@click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write to this file instead of printing.",
)
@stats_command
def report(
    report_id: str,
    community_id: str,
    params: dict[str, list[str]],
    format_: str | None,
    output: Path | None,
    **dates: str | None,
) -> None:
    """Make a report of whole months. Its exceptions also go to standard error."""
    is_table = output is not None and output.suffix.lower() == ".tsv"
    given = params | {name: text for name, text in dates.items() if text}
    with current_counter_service.report(
        system_identity, report_id, given, community_id
    ) as made:
        for notice in made.notices:
            click.echo(f"{notice.code} {notice.message}: {notice.data}", err=True)
        file = serializers.export(made, format_ or ("tsv" if is_table else "json"))
        deliver(file.chunks, output)


counter.add_command(submit)

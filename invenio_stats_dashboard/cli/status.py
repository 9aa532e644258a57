"""``status``. It says what the administration page says, in the site's language."""

import json

import click
from invenio_access.permissions import system_identity
from invenio_i18n import gettext as _

from ..proxies import current_community_stats_service as service
from ..runs import titles
from ..utils import Json
from .options import stats_command
from .output import print_table


@click.command()
@click.option(
    "--json", "as_json", is_flag=True, help="Print JSON, for a monitoring tool."
)
@stats_command
def status(as_json: bool) -> None:
    """Show how far the figures have been counted, and what has failed.

    The exit code is 1 if something is out of date or has failed.
    """
    report = service.status(system_identity)
    if as_json:
        click.echo(json.dumps(report, indent=2))
    else:
        if report["series"]:
            _print_figures(report)
        if report["datacite"]:
            _print_submissions(report["datacite"])
        click.echo(titles.verdict(report))
        for heading, message in titles.faults(report):
            click.echo(f"- {heading}: {message}")
        for warning in report["warnings"]:
            click.secho(warning, fg="yellow")
    if not report["ok"]:
        raise SystemExit(1)


def _print_figures(report: Json) -> None:
    for label, value in titles.run_facts(report):
        click.echo(f"{label}: {value}")
    click.echo()
    print_table(
        (_("Series"), _("State"), _("Counted through"), _("Updated")),
        (
            (
                titles.series(key),
                titles.state(own["state"]),
                own["through"],
                titles.moment(own["updated"]),
            )
            for key, own in report["series"].items()
        ),
    )
    click.echo()
    print_table(
        (_("Events that are not counted"), _("Number")), titles.uncounted(report)
    )
    if report["suspicious_days"]:
        click.echo()
        print_table(
            (_("Suspicious days"), _("Suspect"), _("Hits"), _("To exclude them")),
            map(titles.suspicious_day, report["suspicious_days"]),
        )
    click.echo()


def _print_submissions(datacite: Json) -> None:
    click.echo(f"{_('Submission to DataCite')}: {titles.submission(datacite)}")
    if datacite["months"]:
        print_table(
            (_("Month"), _("State"), _("Datasets"), _("Last sent"), _("Note")),
            (
                (
                    own["month"],
                    titles.state(own["state"]),
                    own["datasets"],
                    titles.moment(own["sent_at"]),
                    own["message"],
                )
                for own in datacite["months"]
            ),
        )
    click.echo()

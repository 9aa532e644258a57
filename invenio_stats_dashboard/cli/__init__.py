"""``invenio community-stats``, with all of its commands."""

from copy import copy

from click import Command, Group

from . import (
    community_events,
    counter,
    exclude,
    explore,
    imports,
    migration,
    processes,
    series,
    status,
    usage_events,
    verify,
)


def _older_name(name: str, command: Command) -> Command:
    """Make a command answer to another name, which the list of commands leaves out."""
    alias = copy(command)
    alias.name, alias.hidden = name, True
    return alias


community_stats = Group(
    "community-stats",
    help="Manage the statistics on the growth and use of the site and its communities.",
    commands=[
        migration.setup,
        series.aggregate,
        series.read,
        status.status,
        verify.verify,
        exclude.exclude,
        imports.import_,
        Group(
            "community-events",
            help="Manage the log of when records joined and left communities.",
            commands=[
                community_events.generate,
                community_events.generate_background,
                community_events.status,
            ],
        ),
        Group(
            "usage-events",
            help="Manage the stored views and downloads.",
            commands=[
                usage_events.generate,
                usage_events.generate_background,
                migration.migrate,
                migration.migrate_background,
                migration.status,
                migration.clear_bookmarks,
                migration.restore,
            ],
        ),
        Group(
            "processes",
            help="Watch and stop the commands that run in the background.",
            commands=[processes.status, processes.cancel, processes.list_processes],
        ),
        Group(
            "explore",
            help="Calculate figures for any period, with filters of your choice.",
            commands=[explore.aggregate, explore.timeseries, explore.breakdown],
        ),
        Group(
            "counter",
            help="Make COUNTER reports, and send them to DataCite.",
            commands=[counter.report, counter.submit],
        ),
        _older_name("aggregate-stats", series.aggregate),
        _older_name("generate-community-events", community_events.generate),
        _older_name("migrate-events", migration.migrate),
    ],
)

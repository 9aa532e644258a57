"""``invenio community-stats``."""

import click

from . import explore, migration, operations
from .community_events import community_events
from .counter import counter
from .series import aggregate, read
from .usage_events import usage_events


@click.group("community-stats")
def community_stats() -> None:
    """Statistics on the growth and use of the site and its communities."""


for command in (
    aggregate,
    read,
    community_events,
    usage_events,
    counter,
    *migration.COMMANDS,
    *operations.COMMANDS,
    *explore.COMMANDS,
):
    community_stats.add_command(command)

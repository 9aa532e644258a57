"""Commands that bring an existing site up: ``setup`` and the migration."""

import click

COMMANDS: list[click.Command] = []

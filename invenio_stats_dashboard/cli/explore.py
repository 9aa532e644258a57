"""Commands that ask questions of the logs."""

import click

COMMANDS: list[click.Command] = []

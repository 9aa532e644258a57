"""Commands that watch over the site."""

import click

COMMANDS: list[click.Command] = []

"""Options that several commands take, and how their values are read."""

from datetime import date
from pathlib import Path
from typing import Any

import click

from ..catalog.series import GLOBAL
from ..errors import InvalidInputError
from ..utils.dates import parse_day


class DayType(click.ParamType):
    name = "YYYY-MM-DD"

    def convert(self, value: Any, param: Any, ctx: Any) -> date:
        try:
            return parse_day(value)
        except InvalidInputError as error:
            self.fail(str(error), param, ctx)


DAY = DayType()


class ListsCommand(click.Command):
    """Takes ``--record-ids a b c`` as well as a repeated ``--record-ids``."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        repeatable = {name for p in self.params if p.multiple for name in p.opts}
        spelled: list[str] = []
        option = None
        for arg in args:
            if arg.startswith("-"):
                option = name if (name := arg.partition("=")[0]) in repeatable else None
            elif option and spelled[-1] != option:
                spelled.append(option)
            spelled.append(arg)
        return super().parse_args(ctx, spelled)


communities_option = click.option(
    "--community-id",
    "community_ids",
    multiple=True,
    help="A community's UUID or slug, or 'global' for the whole site. May be repeated.",
)
community_option = click.option(
    "--community-id",
    default=GLOBAL,
    show_default=True,
    help="A community's UUID or slug, or 'global' for the whole site.",
)
created_from_option = click.option(
    "--start-date", type=DAY, help="Use only records created on or after this day."
)
created_until_option = click.option(
    "--end-date", type=DAY, help="Use only records created on or before this day."
)
dry_run_option = click.option(
    "--dry-run", is_flag=True, help="Show what would be done, and change nothing."
)
output_option = click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the whole result to this file instead of printing it.",
)

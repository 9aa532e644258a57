"""What commands share: their options, and running in the application."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from datetime import date
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click
from flask.cli import with_appcontext
from invenio_communities.errors import CommunityDeletedError
from invenio_pidstore.errors import PIDDeletedError, PIDDoesNotExistError
from opensearchpy import OpenSearchException
from redis import RedisError
from tqdm import tqdm

from ..catalog.series import GLOBAL
from ..errors import InvalidInputError, StatsError
from ..queries.base import UnavailableError
from ..runtime.progress_bars import Advance, showing_progress, shows_progress
from ..runtime.transactions import short_transactions
from ..settings import require_enabled
from ..utils import parse_day


class DayType(click.ParamType):
    name = "YYYY-MM-DD"

    def convert(self, value: Any, param: Any, ctx: Any) -> date:
        try:
            return parse_day(value)
        except InvalidInputError as error:
            self.fail(str(error), param, ctx)


flag = partial(click.option, is_flag=True)
day = partial(click.option, type=DayType())


def repeated(*names: str, help: str, **more: Any) -> Any:
    text = re.sub(r"(  \[default.*)?$", r" May be repeated.\1", help, count=1)
    return click.option(*names, multiple=True, help=text, **more)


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


communities = repeated(
    "--community-id",
    "community_ids",
    help="A community's UUID or slug, or 'global' for the whole site.",
)
community = click.option(
    "--community-id",
    default=GLOBAL,
    show_default=True,
    help="A community's UUID or slug, or 'global' for the whole site.",
)
created_from = day(
    "--start-date", help="Use only records created on or after this day."
)
created_until = day(
    "--end-date", help="Use only records created on or before this day."
)
dry_run = flag("--dry-run", help="Show what would be done, and change nothing.")
output = click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the whole result to this file instead of printing it.",
)


@contextmanager
def _progress_bar(title: str, total: int, unit: str) -> Iterator[Advance]:
    with tqdm(desc=title, total=total, unit=f" {unit}", mininterval=0.5) as bar:
        yield bar.update


def stats_command(function: Callable[..., Any]) -> Callable[..., Any]:
    """Run in the application, with progress bars, and report errors without a traceback."""

    @with_appcontext
    @wraps(function)
    def run(*args: Any, show_progress: bool = True, **kwargs: Any) -> Any:
        try:
            require_enabled()
            bars = show_progress and not shows_progress()
            with (
                short_transactions(),
                showing_progress(_progress_bar) if bars else nullcontext(),
            ):
                return function(*args, **kwargs)
        except InvalidInputError as error:
            raise click.UsageError(str(error)) from error
        except StatsError as error:
            raise click.ClickException(str(error)) from error
        except PIDDoesNotExistError as error:
            raise click.UsageError(
                f"There is no community {error.pid_value!r}."
            ) from error
        except (CommunityDeletedError, PIDDeletedError) as error:
            raise click.ClickException("That community has been deleted.") from error
        except (OpenSearchException, UnavailableError) as error:
            cause = error.__cause__ or error
            raise click.ClickException(
                f"A request to OpenSearch failed: {cause}"
            ) from error
        except RedisError as error:
            raise click.ClickException(f"A request to Redis failed: {error}") from error

    return run


def command(name: str | None = None, **more: Any) -> Callable[[Any], click.Command]:
    """Declare a ``stats_command``, by default as a ``ListsCommand``."""
    declare = click.command(name, **{"cls": ListsCommand, **more})
    return lambda function: declare(stats_command(function))

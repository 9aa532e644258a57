"""Runs a command in the application."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import wraps
from typing import Any

import click
from flask.cli import with_appcontext
from invenio_communities.errors import CommunityDeletedError
from invenio_pidstore.errors import PIDDeletedError, PIDDoesNotExistError
from opensearchpy import OpenSearchException
from redis import RedisError
from tqdm import tqdm

from ..errors import InvalidInputError, StatsError
from ..queries.base import UnavailableError
from ..runtime.progress_bars import Advance, showing_progress, shows_progress
from ..runtime.transactions import short_transactions
from ..settings import require_enabled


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

"""``explore``. Its options are the parameters of the API, which the settings shape."""

import sys
from pathlib import Path
from typing import Any

import click
from invenio_access.permissions import system_identity

from ..catalog.dimensions import FIXED
from ..exports.explore import MEDIA_TYPES
from ..exports.writers import json_parts
from ..proxies import current_explore_service
from ..queries.explore.schema import Texts, build_schema
from ..queries.parameters import Choice, Names
from . import options
from .options import stats_command
from .output import deliver

_EPILOG = (
    "You can also filter by any breakdown, as in '--subjects Glaciers' or "
    "'--resource-types dataset'. The same names are the values of --by. Filters may be "
    "repeated. Without --format or --output, one page of rows is printed as JSON."
)


def _option(name: str, field: Any) -> click.Option:
    flags = {"pageSize": ["--page-size", "--pageSize"]}.get(
        name, [f"--{name.replace('_', '-')}"]
    )
    is_listed = isinstance(field, Choice) and name not in ("by", "sort")
    return click.Option(
        [*flags, *["-q"] * (name == "q"), name.lower()],
        multiple=isinstance(field, Texts | Names),
        metavar=f"[{'|'.join(field.choices)}]" if is_listed else None,
        help=field.metadata["description"].replace("`", ""),
    )


def _breakdown_filters(words: list[str]) -> dict[str, list[str]]:
    """Read the options that are known only once the application is."""
    found: dict[str, list[str]] = {}
    rest = iter(words)
    for word in rest:
        name, has_value, value = word.partition("=")
        given = value if has_value else next(rest, None)
        if not name.startswith("--") or given is None:
            raise click.UsageError(f"{word!r} is not an option with a value.")
        found.setdefault(name[2:].replace("-", "_"), []).append(given)
    return found


def _command(kind: str, summary: str) -> click.Command:
    @click.command(
        kind,
        help=summary,
        epilog=_EPILOG,
        params=[
            _option(*item) for item in build_schema(kind, tuple(FIXED)).fields.items()
        ],
        context_settings={"ignore_unknown_options": True, "allow_extra_args": True},
    )
    @click.option(
        "--format",
        "format_",
        type=click.Choice(list(MEDIA_TYPES), case_sensitive=False),
        help="Give all rows in this format.  [default: the ending of --output]",
    )
    @options.output
    @stats_command
    def run(format_: str | None, output: Path | None, **given: Any) -> None:
        params = {
            name: value for name, value in given.items() if value not in (None, ())
        }
        params |= _breakdown_filters(click.get_current_context().args)
        _answer(kind, params, format_, output)

    return run


def _answer(kind: str, params: Any, format_: str | None, output: Path | None) -> None:
    service = current_explore_service
    if output and not format_:
        format_ = output.suffix.lstrip(".").lower()
        if format_ not in MEDIA_TYPES:
            raise click.UsageError(
                f"Give --format, or an --output that ends in one of {', '.join(MEDIA_TYPES)}."
            )
    if format_ == "xlsx" and not output and sys.stdout.isatty():
        raise click.UsageError("An Excel file cannot be printed. Use --output.")
    is_page = format_ == "json" and not output and params.keys() & {"page", "pagesize"}
    if format_ is None or is_page:
        answer = service.ask(system_identity, kind, params)
        chunks = json_parts(answer["results"], answer["meta"])
    else:
        chunks = service.export(system_identity, kind, format_, params).chunks
    deliver(chunks, output)


aggregate = _command("aggregate", "Show the total figures of a period.")
timeseries = _command("timeseries", "Show figures for each interval of a period.")
breakdown = _command("breakdown", "Show figures for each value of --by, largest first.")

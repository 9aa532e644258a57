"""Printing a table, and printing or saving a file."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import click


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[str | float | None]]
) -> None:
    """Make each column as wide as it needs to be. Numbers are aligned to the right."""
    columns = []
    lines = [*rows]
    for values in zip(*([headings] if headings and lines else []), *lines, strict=True):
        texts = [f"{v:,}" if isinstance(v, int | float) else v or "" for v in values]
        align = (
            str.rjust if any(isinstance(v, int | float) for v in values) else str.ljust
        )
        width = max(map(len, texts))
        columns.append([align(text, width) for text in texts])
    for cells in zip(*columns, strict=True):
        click.echo("  ".join(cells).rstrip())


def deliver(chunks: Iterable[bytes], output: Path | None) -> None:
    """Print the chunks, or write them to a file."""
    if output is None:
        for chunk in chunks:
            click.echo(chunk, nl=False)
        return
    # A failure half way must not leave a short file under the real name.
    partial = output.with_name(f"{output.name}.part")
    try:
        with partial.open("wb") as file:
            file.writelines(chunks)
        partial.replace(output)
    except OSError as error:
        raise click.FileError(str(output), error.strerror) from error
    finally:
        partial.unlink(missing_ok=True)
    click.echo(f"Wrote {output}.")

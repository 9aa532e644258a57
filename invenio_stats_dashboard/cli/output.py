"""Where a command's file goes."""

from collections.abc import Iterable
from pathlib import Path

import click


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

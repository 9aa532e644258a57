"""Turning docstrings into Markdown."""

import inspect
import re
from collections.abc import Iterable


def prose(docstring: str | None) -> str:
    """Give each paragraph one line, and code single backticks."""
    paragraphs = inspect.cleandoc(docstring or "").replace("``", "`").split("\n\n")
    text = "\n\n".join(" ".join(p.replace("\b", "").split()) for p in paragraphs)
    # Markdown would take <id> for a tag, and a renderer may turn -- into a dash.
    return re.sub(
        r"`[^`]*`|(<[\w -]+>(?:/<\w+>)?|(?<![\w-])--\w[\w-]*)", _as_code, text
    )


def _as_code(match: re.Match[str]) -> str:
    return f"`{match[1]}`" if match[1] else match[0]


def table(heads: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    heads = list(heads)
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |"
        for line in lines
    )

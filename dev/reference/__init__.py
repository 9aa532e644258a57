"""The manual's pages of settings, commands and routes, made from the code."""

from pathlib import Path

from flask import Flask

from . import commands, routes, settings

DOCS = Path(__file__).parents[2] / "docs"
_NOTICE = "<!-- Made from the code by `python -m dev.reference`. Do not edit. -->"


def pages(app: Flask) -> dict[Path, str]:
    """Give each page's text, for a UI application with the default routes."""
    return {
        DOCS / f"{name}.md": "\n\n".join([_NOTICE, *blocks]) + "\n"
        for name, blocks in (
            ("settings", settings.blocks()),
            ("commands", commands.blocks()),
            ("routes", routes.blocks(app)),
        )
    }

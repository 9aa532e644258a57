"""The manual's reference pages, made from the code."""

import json
from pathlib import Path
from unittest.mock import patch

from flask import Flask

from invenio_stats_dashboard.config import COMMUNITY_STATS_SUBCOUNT_CONFIGS
from invenio_stats_dashboard.views.embedding import dashboard_catalog

from . import catalog, commands, routes, settings

DOCS = Path(__file__).parents[2] / "docs"
_NOTICE = "<!-- Made from the code by `python -m dev.reference`. Do not edit. -->"


def pages(app: Flask) -> dict[Path, str]:
    """Give each file's text, for a UI application with the default routes."""
    stock = {"COMMUNITY_STATS_SUBCOUNT_CONFIGS": COMMUNITY_STATS_SUBCOUNT_CONFIGS}
    with app.test_request_context(), patch.dict(app.config, stock):
        all_blocks = {
            "settings": settings.blocks(),
            "commands": commands.blocks(),
            "routes": routes.blocks(app),
            "metrics": catalog.blocks(),
        }
        for_scripts = json.dumps(dashboard_catalog(), indent=1, default=str)
    return {
        DOCS / f"{name}.md": "\n\n".join([_NOTICE, *blocks]) + "\n"
        for name, blocks in all_blocks.items()
    } | {DOCS.parent / "tests/ui/catalog.json": for_scripts + "\n"}

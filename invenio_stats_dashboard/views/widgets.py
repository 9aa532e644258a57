"""Widgets that other packages bring."""

from importlib.metadata import entry_points
from pathlib import PurePosixPath

from flask import Flask

from ..catalog.widgets import GROUP

_STYLES = (".css", ".less", ".scss")


def load_entry_points(app: Flask) -> None:
    """Have every dashboard load the entries of the webpack bundles in ``GROUP``."""
    names = list(app.config["STATS_DASHBOARD_WIDGET_BUNDLES"])
    for point in sorted(entry_points(group=GROUP), key=lambda point: point.name):
        try:
            with app.app_context():
                entries = dict(point.load().entry)
        except Exception:
            message = "The entry point %s in %s must name a webpack bundle."
            app.logger.exception(message, point.name, GROUP)
            continue
        for name, path in entries.items():
            is_style = PurePosixPath(str(path)).suffix in _STYLES
            names.append(f"{name}.{'css' if is_style else 'js'}")
    app.config["STATS_DASHBOARD_WIDGET_BUNDLES"] = list(dict.fromkeys(names))

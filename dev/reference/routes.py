"""Each route of ours, with the first paragraph of its view's docstring."""

import inspect
from collections.abc import Iterator

from flask import Flask

from .markdown import prose, table

_PAGES = """\
You can change these paths, except the first, with the [settings](settings.md) whose names end
in `_ROUTES` and `_PAGES`."""
_API = """\
The [explore API](explore.md), the [series API](api.md) and [COUNTER reports](counter.md) give
the parameters and answers."""


def api_of(app: Flask) -> Flask:
    wsgi = app.wsgi_app
    while not hasattr(wsgi, "mounts"):
        wsgi = wsgi.app
    return wsgi.mounts["/api"]


def own_routes(app: Flask, mount: str = "") -> Iterator[tuple[str, str, str, str]]:
    """Yield the path, methods, endpoint and docstring of each."""
    for rule in sorted(app.url_map.iter_rules(), key=lambda rule: rule.rule):
        view = app.view_functions.get(rule.endpoint)
        view = inspect.unwrap(getattr(view, "view_class", view))
        if getattr(view, "__module__", "").startswith("invenio_stats_dashboard."):
            methods = ", ".join(sorted(rule.methods - {"HEAD", "OPTIONS"}))
            yield mount + rule.rule, methods, rule.endpoint, view.__doc__


def blocks(app: Flask) -> Iterator[str]:
    from invenio_stats_dashboard.resources.openapi import document

    api = api_of(app)
    with api.app_context():
        # The route of POST /api/stats is InvenioRDM's, and only the document has it.
        described = {
            (f"/api{path}", method.upper()): operation["summary"] + "."
            for path, operations in document()["paths"].items()
            for method, operation in operations.items()
        }
    in_api = {
        (path, methods): text for path, methods, _, text in own_routes(api, "/api")
    }
    pages = {(path, methods): text for path, methods, _, text in own_routes(app)}
    yield from ("# Routes", "## Pages", _PAGES, _table(pages))
    yield from ("## REST API", _API, _table(in_api | described))


def _table(routes: dict[tuple[str, str], str]) -> str:
    if bare := [path for (path, _), text in routes.items() if not text]:
        raise ValueError(f"The views of {', '.join(bare)} need docstrings.")
    return table(
        ("Path", "Methods", "Gives"),
        (
            (f"`{path}`", methods, prose(text).partition("\n")[0])
            for (path, methods), text in sorted(routes.items())
        ),
    )

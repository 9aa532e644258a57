"""Load every module and entry point of the package, and say what the site has of it."""

import json
import pkgutil
from importlib import import_module, metadata

from invenio_app.factory import create_app
from invenio_db import db
from invenio_search import current_search_client
from sqlalchemy import inspect

app = create_app()
with app.app_context():
    package = import_module("invenio_stats_dashboard")
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        import_module(module.name)
    for entry_point in metadata.distribution("invenio-stats-dashboard").entry_points:
        entry_point.load()
    templates = current_search_client.indices.get_index_template(
        f"{app.config['SEARCH_INDEX_PREFIX']}stats-community-*", ignore=404
    )
    survey = {
        "file": package.__file__,
        "tables": sorted(db.metadata.tables),
        "tables in the database": inspect(db.engine).get_table_names(),
        "index templates": [t["name"] for t in templates.get("index_templates", ())],
    }
    print(json.dumps(survey))

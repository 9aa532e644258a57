"""What `invenio-cli services setup` does for a new site, in one process."""

from importlib.metadata import entry_points
from pathlib import Path

from flask import current_app
from invenio_access.models import ActionRoles
from invenio_access.proxies import current_access
from invenio_accounts.proxies import current_datastore
from invenio_db import db
from invenio_files_rest.models import Location
from invenio_indexer.proxies import current_indexer_registry
from invenio_search import current_search_client

from ..machine import SetupError

COMMANDS = [
    "db create",
    "index init",
    "rdm-records custom-fields init",
    "communities custom-fields init",
    "queues declare",
]
ADMIN_ROLE = "admin"
ADMIN_ACTIONS = [
    "superuser-access",
    "administration-access",
    "administration-moderation",
]


def create_site() -> None:
    runner = current_app.test_cli_runner()
    plugins = entry_points(group="flask.commands")
    for command in COMMANDS:
        name, *arguments = command.split()
        group = current_app.cli.commands.get(name) or plugins[name].load()
        result = runner.invoke(group, arguments, catch_exceptions=False)
        if result.exit_code:
            raise SetupError(f"`invenio {command}` failed:\n{result.output}")
    files = Path(current_app.instance_path) / "files"
    db.session.add(Location(name="default", uri=str(files), default=True))
    role = current_datastore.create_role(id=ADMIN_ROLE, name=ADMIN_ROLE)
    for action in ADMIN_ACTIONS:
        db.session.add(ActionRoles.allow(current_access.actions[action], role=role))
    db.session.commit()


def process_index_queues() -> None:
    """Do what the worker would: some changes reach the indices only by a queue."""
    for indexer in current_indexer_registry.all().values():
        indexer.process_bulk_queue()
    refresh_indices()


def refresh_indices() -> None:
    prefix = current_app.config["SEARCH_INDEX_PREFIX"]
    current_search_client.indices.refresh(index=f"{prefix}*")

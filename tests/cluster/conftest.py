"""The test site on a cluster that begins as one node and grows to three."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from dev.processes import Supervisor

from ..support.instance import build_app
from ..support.servers import claim_servers
from .nodes import NAMES, Cluster
from .story import tell


@pytest.fixture(scope="session")
def first_node():
    # The server user cannot reach pytest's own temporary folders.
    with TemporaryDirectory(prefix="stats-") as folder, Supervisor() as supervisor:
        Path(folder).chmod(0o755)
        cluster = Cluster(supervisor, Path(folder))
        cluster.start(NAMES[0])
        yield cluster


@pytest.fixture(scope="session")
def servers(first_node):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STATS_OPENSEARCH_URL", first_node.urls[0])
        with claim_servers() as claimed:
            yield claimed


@pytest.fixture(scope="session")
def base_app(first_node, servers, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INVENIO_INSTANCE_PATH", str(tmp_path_factory.mktemp("instance")))
        yield build_app(servers, SEARCH_HOSTS=first_node.urls)


@pytest.fixture(scope="session")
def on_one_node(installed_site):
    """The story's figures from before the other nodes join."""
    return tell(installed_site)


@pytest.fixture
def cluster(first_node, on_one_node, installed_site):
    """Three nodes, with every shard and replica in place."""
    first_node.mend()
    # A client shuns a dead node until some time, and each test puts the clock back.
    for app in (installed_site.app, installed_site.api_app):
        pool = app.extensions["invenio-search"].client.transport.connection_pool
        while not pool.dead.empty():
            pool.resurrect(force=True)
    yield first_node
    first_node.mend()

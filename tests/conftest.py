"""One InvenioRDM for the whole session, emptied before each test that uses it.

pytest-invenio builds an application for each module and rolls each test back. The
package acts after real commits, so `base_app` and `app` are replaced here, and its
`db`, `database` and `search` fixtures are not used.
"""

from importlib import metadata
from pathlib import Path

import pytest

pytest.register_assert_rewrite("tests.support")


#: Folders that run only if the option of the same name is given, and then alone.
OPT_IN = {
    "cluster": "starts three OpenSearch nodes",
    "deployed": "runs nginx, uWSGI and Celery for several minutes",
    "installation": "installs InvenioRDM afresh and builds its assets",
}


def pytest_addoption(parser):
    parser.addoption(
        "--slow", action="store_true", help="also run the tests marked slow"
    )
    for name, cost in OPT_IN.items():
        parser.addoption(
            f"--{name}", action="store_true", help=f"run only tests/{name}: {cost}"
        )


def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.get_closest_marker("slow") and not config.getoption("slow"):
            item.add_marker(pytest.mark.skip(reason="It takes minutes. Add --slow."))
    asked = [name for name in OPT_IN if config.getoption(name)]
    if len(asked) > 1:
        raise pytest.UsageError(f"Give only one of --{' and --'.join(asked)}.")
    for name, cost in OPT_IN.items():
        folder = Path(__file__).with_name(name)
        own = [item for item in items if item.path.is_relative_to(folder)]
        if name in asked:
            config.hook.pytest_deselected(items=[i for i in items if i not in own])
            items[:] = own
        else:
            for item in own:
                reason = f"It {cost}. Run it with ./run-tests.sh --{name}."
                item.add_marker(pytest.mark.skip(reason=reason))


def pytest_report_header():
    return f"InvenioRDM {metadata.version('invenio-app-rdm')}"


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: runs only with --slow")
    config.addinivalue_line(
        "markers",
        "keep_indices: quicker; `site` may start with the package's templates and "
        "empty indices in place",
    )


@pytest.fixture(scope="session")
def servers():
    from .support.servers import claim_servers

    with claim_servers() as claimed:
        yield claimed


@pytest.fixture(scope="session")
def base_app(servers, tmp_path_factory):
    from .support.instance import build_app

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INVENIO_INSTANCE_PATH", str(tmp_path_factory.mktemp("instance")))
        yield build_app(servers)


@pytest.fixture(scope="session")
def installed_site(base_app, servers, tmp_path_factory, UserFixture):
    from .support.instance import install
    from .support.site import Site

    users = install(base_app, tmp_path_factory.mktemp("files"), UserFixture)
    return Site(base_app, servers, users)


@pytest.fixture(scope="session")
def app(installed_site):
    return installed_site.app


@pytest.fixture
def site(installed_site, request):
    """An empty site whose clock stands at 1 March 2025."""
    installed_site.reset(bool(request.node.get_closest_marker("keep_indices")))
    with installed_site.app.app_context():
        yield installed_site
    installed_site.clock.release()


@pytest.fixture(scope="module")
def module_site(installed_site):
    """The same, emptied only once, for a module whose tests just read.

    Such a module must not use `site` too.
    """
    installed_site.reset()
    yield installed_site
    installed_site.clock.release()

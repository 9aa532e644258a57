"""The test site with built assets, on a loopback port, and Chromium to visit it."""

import os
import shutil
import subprocess
from threading import Thread

import pytest
from invenio_assets.webpack import UniqueJinjaManifestLoader
from playwright.sync_api import expect, sync_playwright
from werkzeug.middleware.shared_data import SharedDataMiddleware
from werkzeug.serving import make_server

from dev import versions
from dev.demo.site import Site, module_command
from dev.machine import CHECKOUT
from tests.pages.example_widget import install_into
from tests.support.servers import VARIABLES
from tests.support.visits import BROWSER

from . import world
from .dashboard import TIMEOUT, Dashboard

CHROMIUM = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


@pytest.fixture(scope="session")
def static_folder(servers):
    """A whole site's assets and the example widget's, kept between runs."""
    build = Site(CHECKOUT / ".dev" / f"browser-tests{versions.suffix()}")
    build.folder.mkdir(parents=True, exist_ok=True)
    build.configure({name: os.environ[name] for name in VARIABLES}, port=0)
    command = module_command("dev.demo.assets", build.folder)
    paths = os.pathsep.join(
        map(str, [CHECKOUT, install_into(build.folder / "example")])
    )
    subprocess.run(command, check=True, env=os.environ | {"PYTHONPATH": paths})
    return build.instance / "static"


@pytest.fixture(scope="package")
def history():
    return world.build


@pytest.fixture(scope="package")
def live(installed_site, static_folder, history):
    """The site, holding a history, with its address as `url`."""
    site = installed_site
    site.reset()
    site.records = history(site)
    app = SharedDataMiddleware(site.app, {"/static": str(static_folder)})
    server = make_server("127.0.0.1", 0, app, threaded=True)
    site.url, site.static = f"http://127.0.0.1:{server.port}", static_folder
    Thread(target=server.serve_forever, daemon=True).start()
    with site.settings(
        SITE_UI_URL=site.url,
        SITE_API_URL=f"{site.url}/api",
        WEBPACKEXT_MANIFEST_LOADER=UniqueJinjaManifestLoader,
        WEBPACKEXT_MANIFEST_PATH=str(static_folder / "dist" / "manifest.json"),
    ):
        yield site
        server.shutdown()
    site.clock.release()


@pytest.fixture(scope="package")
def chromium():
    path = next(filter(None, map(shutil.which, CHROMIUM)), None)
    assert path, f"The browser tests need one of {CHROMIUM} on the PATH."
    expect.set_options(timeout=TIMEOUT)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(live, chromium):
    """Open a page as a new visitor. An exception in any script fails the test."""
    opened = []

    def visit(path, user=None, width=1280, **options):
        context = chromium.new_context(
            base_url=live.url,
            viewport={"width": width, "height": 900},
            user_agent=BROWSER,
            **{"timezone_id": "Pacific/Honolulu", **options},
        )
        context.route(lambda url: not url.startswith(live.url), lambda r: r.abort())
        if user:
            session = live.client(user).get_cookie("session").value
            context.add_cookies(
                [{"name": "session", "value": session, "url": live.url}]
            )
        opened.append(Dashboard(context.new_page()))
        return opened[-1].open(path) if path else opened[-1]

    yield visit
    for dashboard in opened:
        dashboard.page.context.close()
    assert [error for dashboard in opened for error in dashboard.errors] == []

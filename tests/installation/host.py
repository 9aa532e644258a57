"""An InvenioRDM in an environment of its own, which sees nothing of the checkout."""

import json
import os
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path

from dev import versions
from dev.demo.assets import OVERRIDES, add_instance_files, find_pnpm
from dev.environment import run_uv
from dev.machine import CHECKOUT
from dev.processes import LOOPBACK, accepts_connections, free_port

from ..support.instance import BROKER_SETTINGS, REDIS_SETTINGS

#: Bundler -> (InvenioRDM's project, its package manager).
BUNDLERS = {
    "rspack": ("invenio_assets.webpack:rspack_project", "pynpm:PNPMPackage"),
    "webpack": ("invenio_assets.webpack:webpack_project", "pynpm:NPMPackage"),
}


class Host:
    def __init__(self, supervisor, folder, servers):
        self._supervisor, self.folder = supervisor, folder
        self.venv, self.instance = folder / ".venv", folder / "instance"
        self._port = free_port()
        self.url = f"http://{LOOPBACK}:{self._port}"
        self._environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("PYTHON", "INVENIO_", "VIRTUAL_ENV"))
        } | {"INVENIO_INSTANCE_PATH": str(self.instance), "FLASK_DEBUG": "0"}
        self.uv("venv", "--python", sys._base_executable, self.venv)
        self.pip("install", *versions.HOSTS[versions.invenio()])
        self._configure(servers)

    def _configure(self, servers):
        settings = {
            **dict.fromkeys(REDIS_SETTINGS, servers.redis_url),
            **dict.fromkeys(BROKER_SETTINGS, servers.broker_url),
            "SQLALCHEMY_DATABASE_URI": servers.database_url,
            "SEARCH_HOSTS": [servers.search_url],
            "SEARCH_CLIENT_CONFIG": {"timeout": 60},
            "SEARCH_INDEX_PREFIX": servers.prefix,
            "SECRET_KEY": "test-secret-key",
            "SITE_UI_URL": self.url,
            "SITE_API_URL": f"{self.url}/api",
        }
        self.instance.mkdir()
        (self.instance / "invenio.cfg").write_text(
            (CHECKOUT / "dev/demo/invenio.cfg").read_text()
            + "".join(f"\n{key} = {value!r}" for key, value in settings.items())
        )

    def uv(self, *arguments):
        log = self.folder / "uv.log"
        run_uv(self._supervisor, *arguments, cwd=self.folder, log=log)
        return log.read_text()

    def pip(self, verb, *arguments):
        return self.uv("pip", verb, "-q", "--python", self.venv, *arguments)

    def run(self, program, *arguments):
        """Run a program of the environment, which must succeed. Gives its output."""
        log = self.folder / f"{Path(program).name}.log"
        command = [self.venv / "bin" / program, *arguments]
        options = {"log": log, "cwd": self.folder, "env": self._environment}
        self._supervisor.run(" ".join([log.stem, *arguments]), command, **options)
        return log.read_text()

    def script(self, name):
        """Run a module of `scripts/`, and give the JSON that it prints last."""
        here, copy = Path(__file__).parent, self.folder / "scripts"
        shutil.copytree(here / "scripts", copy, dirs_exist_ok=True)
        for helper in ("instance.py", "metadata.py"):
            shutil.copy(here.parent / "support" / helper, copy)
        return json.loads(self.run("python", "-m", f"scripts.{name}").splitlines()[-1])

    def python_packages(self):
        listed = json.loads(self.pip("list", "--format", "json"))
        return {package["name"]: package["version"] for package in listed}

    def create_project(self, bundler):
        """Give the ranges of npm packages that all bundles together ask for."""
        project, manager = BUNDLERS[bundler]
        self._environment |= {
            "INVENIO_WEBPACKEXT_PROJECT": project,
            "INVENIO_WEBPACKEXT_NPM_PKG_CLS": manager,
        }
        self.run("invenio", "webpack", "clean", "create")
        package = json.loads((self.instance / "assets/package.json").read_text())
        return {
            (kind, name): wanted
            for kind in ("dependencies", "devDependencies", "peerDependencies")
            for name, wanted in package.get(kind, {}).items()
        }

    def _provide(self, program):
        self._environment["PATH"] += f"{os.pathsep}{Path(program).parent}"

    def build_assets(self, bundler):
        self._provide(find_pnpm(self._supervisor, self.folder / "npm.log"))
        shutil.rmtree(self.instance / "static", ignore_errors=True)
        self.run("invenio", "collect")
        self.create_project(bundler)
        add_instance_files(self.instance / "assets")
        package = self.instance / "assets/package.json"
        described = json.loads(package.read_text())
        package.write_text(json.dumps(described | {"overrides": OVERRIDES}))
        self.run("invenio", "webpack", "install")
        return self.run("invenio", "webpack", "build")

    @contextmanager
    def serving(self):
        server = self._supervisor.start(
            "invenio run",
            [self.venv / "bin/invenio", "run", "-h", LOOPBACK, "-p", str(self._port)],
            log=self.folder / "web.log",
            cwd=self.folder,
            env=self._environment,
        )
        try:
            server.wait_until(lambda: accepts_connections(LOOPBACK, self._port))
            yield
        finally:
            self._supervisor.stop(server)

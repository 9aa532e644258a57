"""The processes of a deployed site: nginx, two uWSGI applications, a worker and beat."""

import os
import shutil
import signal
import sys
import sysconfig
import time
from itertools import count
from pathlib import Path

import requests

from dev.demo.running import CELERY
from dev.environment import run_uv
from dev.machine import (
    CHECKOUT,
    IS_ROOT,
    cache_folder,
    fingerprint,
    locked,
    on_path,
    require,
    say,
)
from dev.processes import LOOPBACK, accepts_connections, free_port

from ..support.instance import BROKER_SETTINGS, REDIS_SETTINGS

HERE = Path(__file__).parent
WEB = ("ui", "api")
#: Longer than the 120 seconds for which a killed worker's locks outlast it.
PATIENCE = 300
#: What the deployed site has in common with the one that made its records.
SHARED_SETTINGS = (
    *BROKER_SETTINGS,
    "APP_DEFAULT_SECURE_HEADERS",
    "MAIL_SUPPRESS_SEND",
    "SEARCH_CLIENT_CONFIG",
    "SEARCH_HOSTS",
    "SEARCH_INDEX_PREFIX",
    "SECRET_KEY",
    "SESSION_COOKIE_SECURE",
    "SQLALCHEMY_DATABASE_URI",
)
UWSGI = "uwsgi>=2.0.31"
UWSGI_APPLICATIONS = {
    "ui": ["--module=invenio_app.wsgi_ui:application"],
    "api": ["--mount=/api=invenio_app.wsgi_rest:application", "--manage-script-name"],
}
UWSGI_OPTIONS = (
    "--master --processes=2 --threads=2 --single-interpreter --need-app --die-on-term "
    "--buffer-size=8192 --disable-logging"
)


def _nginx():
    return shutil.which("nginx") or shutil.which("/usr/sbin/nginx")


def _install_uwsgi(supervisor, log):
    """PyPI has its source only, so it is compiled once for each Python."""
    python = fingerprint([], UWSGI, sys.base_prefix, sys.version)[:8]
    folder = cache_folder() / f"uwsgi-{python}"
    with locked(cache_folder() / "uwsgi.lock"):
        if not (folder / "bin/uwsgi").exists():
            headers = Path(sysconfig.get_path("include"), "Python.h")
            require({"build-essential": on_path("gcc"), "python3-dev": headers.exists})
            say(f"Compiling uWSGI into {folder}")
            install = ["pip", "install", "--no-cache", "--python", sys.executable]
            run_uv(supervisor, *install, "--target", folder, UWSGI, log=log)
    return folder / "bin/uwsgi"


class Stack:
    def __init__(self, supervisor, folder, config, redis_url, files):
        require({"nginx": _nginx})
        self._supervisor, self.folder = supervisor, folder
        self._uwsgi = _install_uwsgi(supervisor, folder / "uwsgi.log")
        self._addresses = {n: f"{LOOPBACK}:{free_port()}" for n in ("nginx", *WEB)}
        self.url = f"http://{self._addresses['nginx']}"
        self._running, self._starts = {}, count()
        self._configure_site(config, redis_url)
        self._configure_nginx(files)

    def _configure_site(self, config, redis_url):
        settings = {
            **{name: config[name] for name in SHARED_SETTINGS},
            **dict.fromkeys(REDIS_SETTINGS, redis_url),
            "COMMUNITY_STATS_SUBCOUNT_CONFIGS": {
                "by_formats": config["COMMUNITY_STATS_SUBCOUNT_CONFIGS"]["by_formats"]
            },
            "SITE_UI_URL": self.url,
            "SITE_API_URL": f"{self.url}/api",
        }
        (self.folder / "invenio.cfg").write_text(
            (HERE / "invenio.cfg").read_text()
            + "".join(f"\n{key} = {value!r}" for key, value in settings.items())
        )

    def _configure_nginx(self, files):
        text = (HERE / "nginx.conf").read_text()
        # Root's nginx would otherwise work as a user who cannot read the files.
        user = "user root;" if IS_ROOT else ""
        values = {"user": user, "folder": self.folder, "files": files}
        for name, value in (values | self._addresses).items():
            text = text.replace(f"{{{{{name}}}}}", str(value))
        (self.folder / "nginx.conf").write_text(text)

    def _command(self, name):
        if name == "nginx":
            return [_nginx(), "-e", "stderr", "-c", self.folder / "nginx.conf"]
        if name == "beat":
            return [*CELERY, "beat", "--loglevel=INFO"]
        if name == "worker":
            options = "--pool=prefork --concurrency=2 --loglevel=INFO"
            return [*CELERY, "worker", *options.split()]
        return [
            *(self._uwsgi, f"--socket={self._addresses[name]}"),
            f"--virtualenv={sys.prefix}",
            *UWSGI_OPTIONS.split(),
            *UWSGI_APPLICATIONS[name],
        ]

    def start(self, *names):
        environment = os.environ | {
            "INVENIO_INSTANCE_PATH": str(self.folder),
            "FLASK_DEBUG": "0",
            # Each restart would otherwise compile all of InvenioRDM again.
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPATH": str(CHECKOUT),
            "PYTHONUNBUFFERED": "1",
        }
        for name in names:
            log = self.folder / f"{name}-{next(self._starts)}.log"
            self._running[name] = self._supervisor.start(
                name, self._command(name), log, cwd=self.folder, env=environment
            )
        for name in names:
            self._wait_for_start(name, 1)

    def _times_started(self, name):
        said = {"worker": " ready.", "beat": "beat: Starting"}
        log = self._running[name].log.read_text(errors="replace")
        return log.count(said.get(name, "spawned uWSGI worker 2"))

    def _wait_for_start(self, name, times):
        if name != "nginx":
            self.wait_for(
                f"{name} to start", lambda: self._times_started(name) >= times
            )

    def reload(self, *names):
        """uWSGI finishes its requests, and keeps new ones waiting while it loads."""
        before = {name: self._times_started(name) for name in names}
        for name in names:
            self._running[name].process.send_signal(signal.SIGHUP)
        for name in names:
            self._wait_for_start(name, before[name] + 1)

    def stop(self, name):
        """As a container is stopped: only its first process is told."""
        child = self._running.pop(name)
        child.process.terminate()
        assert child.process.wait(PATIENCE) == 0, child.failure("did not stop cleanly")
        self._supervisor.stop(child)

    def kill(self, name):
        child = self._running.pop(name)
        child.stop_signal = signal.SIGKILL
        self._supervisor.stop(child)
        if name in WEB:
            # Its workers may hold the socket a little longer than their master.
            host, port = self._addresses[name].split(":")
            self.wait_for(
                "a free port", lambda: not accepts_connections(host, int(port))
            )

    def wait_for(self, what, condition, pause=0.5):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            self._supervisor.check()
            assert time.monotonic() < deadline, f"Waited in vain for {what}."
            time.sleep(pause)

    def request(self, method, path, **options):
        with requests.Session() as session:
            session.trust_env = False
            return session.request(
                method, self.url + path, timeout=200, allow_redirects=False, **options
            )

    def ask(self, stat, scope, start, end, **more):
        params = {"community_id": scope, "start_date": start, "end_date": end, **more}
        body = {"answer": {"stat": stat, "params": params}}
        return self.request("POST", "/api/stats", json=body)

    def read(self, *question, **more):
        """Like `Site.read`, through nginx."""
        response = self.ask(*question, **more)
        assert response.status_code == 200, response.text
        return response.json()["answer"]

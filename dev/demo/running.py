"""The demo's own processes, and restarting them at another command's request."""

import sys
import time
from pathlib import Path
from typing import NoReturn

from ..machine import SetupError, say
from ..processes import LOOPBACK, Supervisor, accepts_connections
from ..servers import answers
from .site import ADMIN_EMAIL, PASSWORD, Site, module_command

CELERY = [Path(sys.executable).with_name("celery"), "-A", "invenio_app.celery"]


def serve(site: Site, port: int) -> NoReturn:
    """Run the site until a signal ends it. Its processes restart on request."""
    request = site.folder / "reload"
    while True:
        with Supervisor() as supervisor:
            _start(site, port, supervisor)
            request.unlink(missing_ok=True)
            print(
                f"\nThe demo is ready: http://{LOOPBACK}:{port}/stats\n"
                f"Log in as {ADMIN_EMAIL} with the password {PASSWORD}\n"
                f"Logs are in {site.folder / 'logs'}. Ctrl-C stops everything.",
                flush=True,
            )
            while not request.exists():
                supervisor.check()
                time.sleep(0.5)


def _start(site: Site, port: int, supervisor: Supervisor) -> None:
    say("Starting the web server, and a Celery worker with beat")
    options = {"env": site.environment, "cwd": site.instance}
    web = supervisor.start(
        "The web server",
        module_command("dev.demo.web", str(port)),
        log=site.log("web"),
        **options,
    )
    worker = supervisor.start(
        "The Celery worker",
        [
            *(*CELERY, "worker", "--beat", "--concurrency=2", "--loglevel=INFO"),
            *("--without-mingle", "--without-gossip"),
        ],
        log=site.log("worker"),
        **options,
    )
    web.wait_until(
        lambda: (
            accepts_connections(LOOPBACK, port)
            and answers(f"http://{LOOPBACK}:{port}/ping")
        )
    )
    worker.wait_until(lambda: " ready." in worker.log.read_text(errors="replace"))
    # Runs what is scheduled in the administration panel. Nothing need wait for it.
    supervisor.start(
        "The job scheduler",
        [*CELERY, "beat", "--scheduler=invenio_jobs.services.scheduler:RunScheduler"],
        log=site.log("jobs"),
        **options,
    )


def reload(site: Site) -> None:
    """Have the running demo restart its processes, and wait until it has."""
    request = site.folder / "reload"
    request.touch()
    while request.exists():
        if not site.is_running():
            request.unlink(missing_ok=True)
            raise SetupError(f"No demo is running from {site.folder}.")
        time.sleep(0.5)

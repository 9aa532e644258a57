"""A real Celery worker for the benchmark's site."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import orjson

from .site import build_app

_HELPED = "Task invenio_stats_dashboard.tasks.help_with_run["


@contextmanager
def celery_worker(servers: dict[str, str]) -> Iterator[None]:
    """Run one for the block, in which it must be asked for help."""
    with tempfile.NamedTemporaryFile() as output:
        command = [sys.executable, "-m", __name__, orjson.dumps(servers)]
        process = subprocess.Popen(
            command, stdout=output, stderr=output, env=os.environ
        )
        try:
            while " ready." not in (said := Path(output.name).read_text()):
                if process.poll() is not None:
                    raise SystemExit(f"The Celery worker ended:\n{said}")
                time.sleep(0.2)
            yield
        finally:
            process.terminate()
            process.wait()
        said = Path(output.name).read_text()
    if _HELPED not in said or "did 0 shares" in said or "Traceback" in said:
        raise SystemExit(f"The Celery worker did not help:\n{said}")


if __name__ == "__main__":
    app = build_app(orjson.loads(sys.argv[1]))
    app.logger.setLevel("INFO")
    celery = app.extensions["flask-celeryext"].celery
    options = "--pool=solo --loglevel=INFO --without-mingle --without-gossip"
    celery.worker_main(["worker", *options.split()])

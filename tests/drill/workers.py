"""Real processes, forked from the application that the tests have built."""

import os
import pickle
import signal
import time
import traceback

from invenio_db import db

from invenio_stats_dashboard.opensearch.client import _with_fast_parser

from .faults import Saboteur

PATIENCE_SECONDS = 300


class Worker:
    """Does one job. Its `report` has the `points` it passed and the `error` it ended in."""

    def __init__(self, site, job, fault=None):
        self.report = None
        self._reading, writing = os.pipe()
        self.pid = os.fork()
        if self.pid == 0:
            try:
                os.write(writing, pickle.dumps(_work(site, job, fault)))
            finally:
                os._exit(0)
        os.close(writing)

    def wait(self, meanwhile=lambda: None):
        """Say whether it has stopped at its fault's point; else it has ended."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            pid, status = os.waitpid(self.pid, os.WNOHANG | os.WUNTRACED)
            if pid and os.WIFSTOPPED(status):
                return True
            if pid:
                with open(self._reading, "rb") as pipe:
                    self.report = pickle.loads(sent) if (sent := pipe.read()) else None
                return False
            meanwhile()
            time.sleep(0.03)
        self.kill()
        raise TimeoutError("A worker hangs.")

    def resume(self):
        os.kill(self.pid, signal.SIGCONT)

    def kill(self):
        os.kill(self.pid, signal.SIGKILL)
        self.wait()


def _work(site, job, fault):
    # The parent's connections stay the parent's.
    db.engine.dispose(close=False)
    transport = site.search.transport
    del transport.connection_pool
    transport.set_connections(transport.hosts)
    _with_fast_parser.cache_clear()
    saboteur, error = Saboteur(fault, site.prefix), None
    saboteur.install()
    try:
        job()
    except Exception:
        error = traceback.format_exc()[-3000:]
    return {
        "points": saboteur.points,
        "has_struck": saboteur.has_struck,
        "denied": saboteur.denied,
        "error": error,
    }

"""Real Celery workers for the benchmark's site, on RabbitMQ and with two slots."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import orjson
import psutil
from celery import shared_task

from invenio_stats_dashboard import tasks
from invenio_stats_dashboard.aggregations import last_run
from invenio_stats_dashboard.runtime import locks, short_tasks

from .site import build_app
from .table import shown

#: The site is small, so its tasks get a twelfth of their time, and its locks likewise.
_FACTOR = 12
_PATIENCE_SECONDS = 1200


@shared_task(name="benchmark.site_task", ignore_result=True)
def site_task(sent: float) -> None:
    """Stand for the site's own work."""
    print(f"waited {time.time() - sent:.2f} s", flush=True)


def set_up_by_workers(servers: dict[str, str]) -> dict[str, str]:
    """Send the run as a task, kill a helper amid a share of usage, and wait for the end."""
    with tempfile.NamedTemporaryFile() as output:
        command = [sys.executable, "-m", __name__, orjson.dumps(servers)]
        worker = subprocess.Popen(command, stdout=output, stderr=output, env=os.environ)
        try:
            said = _watch(worker, Path(output.name))
        finally:
            worker.terminate()
            worker.wait()
    tasks_seconds = [
        *map(float, re.findall(r"dashboard\S+ succeeded in ([\d.]+)s", said))
    ]
    waits = map(float, re.findall(r"waited ([\d.]+) s", said))
    helped = set(re.findall(r"did a share for (\w+)", said))
    if len(helped) < 5 or "SIGKILL" not in said:
        raise SystemExit(
            f"The workers helped with only {helped}, or none was killed:\n{said}"
        )
    return {
        "Celery tasks of that set-up, and the longest": (
            f"{len(tasks_seconds)}, {shown(max(tasks_seconds))}"
        ),
        "The longest wait of the site's own tasks meanwhile": shown(max(waits)),
    }


def _watch(worker: subprocess.Popen, output: Path) -> str:
    deadline, is_sent, has_killed = time.monotonic() + _PATIENCE_SECONDS, False, False
    while not _has_ended():
        said = output.read_text()
        if worker.poll() is not None or time.monotonic() > deadline:
            raise SystemExit(f"The set-up did not end:\n{said}")
        if is_sent:
            site_task.delay(time.time())
        elif is_sent := " ready." in said:
            tasks.aggregate_community_record_stats.delay(limit_catch_up=False)
        if not has_killed and (found := re.search(r"(\d+) counts usage", said)):
            has_killed = True
            psutil.Process(int(found[1])).send_signal(signal.SIGKILL)
        time.sleep(1)
    time.sleep(2)
    return output.read_text()


def _has_ended() -> bool:
    steps = (last_run.read() or {}).get("steps", {}).values()
    if errors := [step["error"] for step in steps if step["error"]]:
        raise SystemExit(f"The run failed: {errors}")
    return bool(steps) and not any(step["pending"] for step in steps)


def _help_audibly(run_id: str, share: dict, help_with=tasks.help_with) -> bool:
    if share["made"][0] == "usage_counter":
        print(f"{os.getpid()} counts usage", flush=True)
    return help_with(run_id, share)


if __name__ == "__main__":
    short_tasks.TASK_SECONDS /= _FACTOR
    short_tasks.SHARE_SECONDS /= _FACTOR
    locks.LEASE_SECONDS /= _FACTOR
    tasks.help_with = _help_audibly
    app = build_app(orjson.loads(sys.argv[1]), COMMUNITY_STATS_WORKERS=2)
    app.logger.setLevel("INFO")
    celery = app.extensions["flask-celeryext"].celery
    options = "--concurrency=2 --loglevel=INFO --without-mingle --without-gossip"
    celery.worker_main(["worker", *options.split()])

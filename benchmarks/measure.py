"""Times a piece of work in a process of its own, so that its peak memory is its own."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from datetime import datetime
from types import ModuleType
from typing import Any
from unittest.mock import patch

import time_machine
from opensearchpy import Urllib3HttpConnection

from invenio_stats_dashboard.aggregations import firsts
from invenio_stats_dashboard.events.migration import run as migration
from invenio_stats_dashboard.records import sync
from invenio_stats_dashboard.runtime import sharing

from .site import build_app


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_megabytes: int
    #: What the peak has above that of the application alone.
    own_megabytes: float
    #: The time that more workers could not share.
    serial_seconds: float
    #: Requests to OpenSearch.
    requests: int
    result: Any


def _run(
    servers: dict[str, str],
    at: datetime | None,
    settings: dict,
    work: Callable[..., Any],
    *args: Any,
) -> Measurement:
    requests, perform = 0, Urllib3HttpConnection.perform_request

    def counted(*args: Any, **kwargs: Any) -> Any:
        nonlocal requests
        requests += 1
        return perform(*args, **kwargs)

    with (
        build_app(servers, **settings).app_context(),
        time_machine.travel(at) if at else nullcontext(),
        patch.object(Urllib3HttpConnection, "perform_request", counted),
        _timing(sharing, "_do") as in_shares,
        _timing(firsts, "replace") as of_firsts,
        _timing(sync, "_settled") as of_texts,
        _timing(migration, "switch") as of_switches,
    ):
        began, idle = time.perf_counter(), _peak_megabytes()
        result = work(*args)
        seconds = time.perf_counter() - began
    # Shares take turns at those three.
    serial = seconds - sum(in_shares) + sum(of_firsts + of_texts + of_switches)
    peak = _peak_megabytes()
    return Measurement(seconds, round(peak), peak - idle, serial, requests, result)


@contextmanager
def _timing(module: ModuleType, name: str) -> Iterator[list[float]]:
    """Collect the time of each call of a function."""
    function, times = getattr(module, name), []

    def timed(*args: Any) -> Any:
        began = time.perf_counter()
        try:
            return function(*args)
        finally:
            times.append(time.perf_counter() - began)

    with patch.object(module, name, timed):
        yield times


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1 << (20 if sys.platform == "darwin" else 10))


def measure(
    servers: dict[str, str],
    work: Callable[..., Any],
    *args: Any,
    at: datetime | None = None,
    settings: dict | None = None,
) -> Measurement:
    """The time leaves out building the application; the memory includes it."""
    # A fork server's children start small; a child of ours would inherit our peak.
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["benchmarks.work", "invenio_app_rdm.config"])
    with ProcessPoolExecutor(1, context) as process:
        return process.submit(_run, servers, at, settings or {}, work, *args).result()

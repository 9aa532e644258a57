"""Times a piece of work in a process of its own, so that its peak memory is its own."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from unittest.mock import patch

import time_machine
from opensearchpy import Urllib3HttpConnection

from .site import build_app


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_megabytes: int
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
    ):
        began = time.perf_counter()
        result = work(*args)
        seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak >> (20 if sys.platform == "darwin" else 10)
    return Measurement(seconds, megabytes, requests, result)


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

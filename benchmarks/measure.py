"""Times a piece of work in a process of its own, so that its peak memory is its own."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

from .site import build_app


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_megabytes: int
    result: Any


def _run(servers: dict[str, str], work: Callable[..., Any], *args: Any) -> Measurement:
    with build_app(servers).app_context():
        began = time.perf_counter()
        result = work(*args)
        seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Measurement(
        seconds, peak >> (20 if sys.platform == "darwin" else 10), result
    )


def measure(
    servers: dict[str, str], work: Callable[..., Any], *args: Any
) -> Measurement:
    """The time leaves out building the application; the memory includes it."""
    # A fork server's children start small; a child of ours would inherit our peak.
    context = multiprocessing.get_context("forkserver")
    with ProcessPoolExecutor(1, context) as process:
        return process.submit(_run, servers, work, *args).result()

"""Keeps long jobs from adding to the troubles of a cluster."""

import time
from collections.abc import Iterator
from contextlib import suppress

from flask import current_app
from opensearchpy import AuthorizationException

from ..errors import InterruptedRunError
from .client import SLOW, client

#: How long the cluster gets to recover: a heap is often full just before a collection.
PATIENCE_SECONDS: float = 15


def require_capacity(max_memory_percent: float | None = None) -> None:
    """Raise ``InterruptedRunError`` if the cluster stays red, or a heap stays full."""
    limit = max_memory_percent or float(
        current_app.config["STATS_DASHBOARD_REINDEXING_MAX_MEMORY_PERCENT"]
    )
    deadline = time.monotonic() + PATIENCE_SECONDS
    while trouble := next(_troubles(limit), None):
        if time.monotonic() >= deadline:
            raise InterruptedRunError(f"{trouble} The next run goes on from here.")
        time.sleep(1)


def _troubles(limit: float) -> Iterator[str]:
    # A site's account on a shared cluster may not be allowed to ask.
    with suppress(AuthorizationException):
        if client().cluster.health(request_timeout=SLOW)["status"] == "red":
            yield "The OpenSearch cluster is red."
    with suppress(AuthorizationException):
        found = client().nodes.stats(
            metric="jvm",
            filter_path="nodes.*.name,nodes.*.jvm.mem",
            request_timeout=SLOW,
        )
        for node in found.get("nodes", {}).values():
            memory = node["jvm"]["mem"]
            # The young generation is mostly garbage, which an idle node never collects.
            young = memory.get("pools", {}).get("young", {}).get("used_in_bytes", 0)
            used = memory["heap_used_in_bytes"] - young
            if (percent := 100 * used / memory["heap_max_in_bytes"]) > limit:
                yield (
                    f"The heap of the OpenSearch node {node['name']} is "
                    f"{percent:.0f}% full, above the limit of {limit:g}%."
                )

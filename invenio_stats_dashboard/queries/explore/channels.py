"""The filter ``channel``, as a query on the referring sites that events hold."""

from collections.abc import Collection

from ...catalog.channels import DIRECT, OTHER, channel_of
from ...catalog.series import series_of
from ...events import usage_log
from ...opensearch.dsl import any_of, either, where
from ...opensearch.state import read_progress
from ...runtime.cache import cached
from ...utils import Json
from .grouping import values_of

_HOST = "referrer_host"
_HAS_HOST = {"exists": {"field": _HOST}}
#: A hit that came from one of this site's pages, or from a bare address, has none.
HAS_CHANNEL = either(_HAS_HOST, usage_log.HAS_NO_REFERRER)


def clause(channels: Collection[str]) -> Json:
    """Match the hits that came by any of these channels."""
    parts = [usage_log.HAS_NO_REFERRER] if DIRECT in channels else []
    if set(channels) - {DIRECT}:
        known = {h: own for h in _hosts() if (own := channel_of(h)) != OTHER}
        parts.append(any_of(_HOST, [h for h, own in known.items() if own in channels]))
        if OTHER in channels:
            parts.append(where(_HAS_HOST, unless=[any_of(_HOST, known)]))
    return either(*parts)


def _hosts() -> list[str]:
    (progress,) = read_progress([series_of("usage", "delta")]).values()
    return list(
        cached(
            ["referring sites", progress.stamp],
            lambda: list(values_of(usage_log.indices(), where(), _HOST)),
        )
    )

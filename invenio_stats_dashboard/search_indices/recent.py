"""What OpenSearch said a short while ago about things that seldom change."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from invenio_cache import current_cache
from redis import RedisError

from .client import prefixed

SECONDS = 600


def _key(name: str) -> str:
    return f"{prefixed('stats-community')}:recent:{name}"


def recall(name: str, ask: Callable[[], Any]) -> Any:
    """Give the answer that any process got lately, or else ask, and share the answer."""
    with suppress(RedisError):
        if (found := current_cache.get(_key(name))) is not None:
            return found
    found = ask()
    with suppress(RedisError):
        current_cache.set(_key(name), found, timeout=SECONDS)
    return found


def forget(name: str) -> None:
    with suppress(RedisError):
        current_cache.delete(_key(name))

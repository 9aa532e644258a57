"""Keeps answers in invenio-cache. If Redis is away, they are worked out each time."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import orjson
from flask import current_app
from invenio_cache import current_cache
from redis import RedisError

from ..search_indices.names import prefixed
from ..utils import digest

_MAX_BYTES = 2 << 20


def cache_key(*parts: object) -> str:
    return ":".join([prefixed("stats-community"), *map(str, parts)])


def cached(key: Any, compute: Callable[[], Any], seconds: int = 2 * 3600) -> Any:
    """Give an answer that JSON can hold. Check permissions before asking."""
    name = cache_key("answer", digest(key))
    try:
        if found := current_cache.get(name):
            return orjson.loads(found)
    except RedisError:
        current_app.logger.exception("The statistics cache cannot be read.")
        return compute()
    answer = compute()
    if len(encoded := orjson.dumps(answer)) <= _MAX_BYTES:
        try:
            current_cache.set(name, encoded, timeout=seconds)
        except RedisError:
            current_app.logger.exception("The statistics cache cannot be written.")
    return answer


def forget(key: Any) -> None:
    with suppress(RedisError):
        current_cache.delete(cache_key("answer", digest(key)))

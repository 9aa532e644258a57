"""Keeps answers in invenio-cache. Permissions are checked before one gets here."""

from collections.abc import Callable
from typing import Any

import orjson
from flask import current_app
from invenio_cache import current_cache
from redis import RedisError

from ..search_indices.client import prefixed
from ..settings import digest

_SECONDS = 2 * 3600
_MAX_BYTES = 2 << 20


def cached(key: Any, compute: Callable[[], Any]) -> Any:
    """Give a JSON answer. The key must change whenever the answer may have."""
    name = f"{prefixed('stats-community')}:answer:{digest(key)}"
    try:
        if found := current_cache.get(name):
            return orjson.loads(found)
        answer = compute()
    except RedisError:
        current_app.logger.exception("The statistics cache cannot be read.")
        return compute()
    if len(encoded := orjson.dumps(answer)) <= _MAX_BYTES:
        try:
            current_cache.set(name, encoded, timeout=_SECONDS)
        except RedisError:
            current_app.logger.exception("The statistics cache cannot be written.")
    return answer

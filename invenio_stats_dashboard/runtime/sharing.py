"""Has Celery workers help a run, with one task for each share of its work.

The run does one share itself while the helpers do theirs. It then does any that no worker
has begun or finished, so it ends even if no helper comes. It must therefore be harmless to
do a share twice.
"""

import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

import orjson
from celery import current_app as celery
from flask import current_app
from invenio_cache import current_cache
from kombu.exceptions import KombuError
from redis import RedisError

from ..errors import InterruptedRunError, LockHeldError
from ..settings import counting_fingerprint, rules_fingerprint, workers
from ..utils import Json, batches, set_within
from . import locks
from .cache import cache_key
from .gc_threshold import rare_collections
from .short_tasks import require_time, short_share

#: Does one share, and gives anything but None. It gets the share as JSON would have it.
Work = Callable[[Any], Any]
Maker = TypeVar("Maker", bound=Callable[..., Work])

_TASK = "invenio_stats_dashboard.tasks.help_with_run"
#: The longest wait for a helper that is alive, and how long its result is kept.
_PATIENCE_SECONDS = 1200

_makers: dict[str, Callable[..., Work]] = {}
#: A helper keeps its last ``Work``, and what that has looked up, for the run's next share.
_last = threading.local()
_turn: ContextVar[tuple[str, int] | None] = ContextVar("turn", default=None)


def shareable(maker: Maker) -> Maker:
    _makers[maker.__name__] = maker
    return maker


class Sharing:
    """Each process that takes part calls ``maker(**options)`` once."""

    def __init__(self, maker: Callable[..., Work], **options: Any) -> None:
        options = orjson.loads(orjson.dumps(options))
        self._work, self._has_begun = maker(**options), False
        self._made = [maker.__name__, options, uuid.uuid4().hex]

    def results(self, shares: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
        """Yield each share with its result, in order, or raise when the task's time is up."""
        for batch in batches(shares, 1 if celery.conf.task_always_eager else workers()):
            if self._has_begun:
                require_time()
            self._has_begun, plain = True, orjson.loads(orjson.dumps(batch))
            locks.check_leases()
            yield from zip(batch, _together(self._work, self._made, plain), strict=True)


def _together(work: Work, made: list[Any], shares: list[Any]) -> list[Any]:
    if len(shares) == 1:
        return [_do(work, shares[0])]
    run_id = uuid.uuid4().hex
    try:
        with locks.held(_name(run_id, "all")):
            common = {"made": made, "leases": locks.owners(), "settings": _settings()}
            try:
                for n, share in enumerate(shares[1:], 1):
                    celery.tasks[_TASK].delay(run_id, {**common, "n": n, "of": share})
            except (KombuError, OSError):
                current_app.logger.exception("The statistics run has no helpers.")
            return [
                _once(work, run_id, n, share, _PATIENCE_SECONDS)
                for n, share in enumerate(shares)
            ]
    finally:
        # After a failure, no helper may go on writing once the run's lock is gone.
        for name in (_name(run_id, n) for n in range(len(shares))):
            with (
                suppress(LockHeldError, RedisError),
                locks.held(name, locks.LEASE_SECONDS),
            ):
                current_cache.delete_many(cache_key(name), cache_key(name, "turn"))


def help_with(run_id: str, share: Json) -> bool:
    """Do a share, unless it is taken, its run has ended, or this worker has other settings."""
    if share["settings"] != _settings() or not locks.still_hold(share["leases"]):
        return False
    if getattr(_last, "made", None) != share["made"]:
        name, options, _ = share["made"]
        _last.work, _last.made = _makers[name](**options), share["made"]
    with locks.on_behalf_of(share["leases"]), suppress(LockHeldError):
        _once(_last.work, run_id, share["n"], share["of"])
        return True
    return False


def _once(work: Work, run_id: str, number: int, share: Any, wait: float = 0) -> Any:
    """The lock of a worker that was killed runs out, and the share is then done again."""
    name = _name(run_id, number)
    with locks.held(name, wait), set_within(_turn, (run_id, number)):
        if (result := current_cache.get(cache_key(name))) is None:
            locks.check_leases()
            result = _do(work, share)
            locks.check_leases()
            current_cache.set(cache_key(name), result, _PATIENCE_SECONDS)
        return result


def _do(work: Work, share: Any) -> Any:
    with short_share(), rare_collections():
        return work(share)


@contextmanager
def in_turn() -> Iterator[None]:
    """Enter the block only once the share before has left it. Every share must come here."""
    run_id, number = _turn.get() or ("", 0)
    before = cache_key(_name(run_id, number - 1), "turn")
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while number and not current_cache.get(before):
        if time.monotonic() > deadline:
            raise InterruptedRunError("The cache has lost track of the run's helpers.")
        locks.check_leases()
        time.sleep(0.02)
    yield
    if run_id:
        current_cache.set(
            cache_key(_name(run_id, number), "turn"), 1, _PATIENCE_SECONDS
        )


def _name(run_id: str, share: int | str) -> str:
    return f"community_stats_share:{run_id}:{share}"


def _settings() -> str:
    return counting_fingerprint() + rules_fingerprint()

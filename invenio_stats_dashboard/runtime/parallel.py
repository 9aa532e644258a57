"""Shares a run's work out over the site's Celery workers.

The run keeps its locks, and works too, so it ends even if no helper ever comes. A share
is done under a lease, and counts once its result is in Redis. The share of a worker that
was lost therefore falls to another when that lease runs out.
"""

import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from celery import current_app as celery
from flask import current_app
from invenio_base.utils import obj_or_import_string
from invenio_cache import current_cache
from kombu.exceptions import KombuError
from redis import RedisError

from ..errors import LockHeldError
from ..settings import counting_fingerprint, workers
from ..utils import Json
from . import locks
from .cache import cache_key

#: Does one share, and gives anything but None. It must be harmless to do a share twice.
Work = Callable[[Any], Any]

_TASK = "invenio_stats_dashboard.tasks.help_with_run"
#: Shares for each worker that may be done ahead of the run; this bounds Redis's memory.
_AHEAD = 4
_KEPT_SECONDS = 7 * 86400
_PAUSE_SECONDS = 0.1


@dataclass
class _Plan:
    """What the helpers are told. ``maker`` is an import path, and takes ``options``."""

    run_id: str
    maker: str
    options: Json
    shares: Sequence[Any]
    ahead: int
    #: A worker that has not been restarted since the settings changed must keep out.
    fingerprint: str
    #: The run's locks and their owner. A helper writes only while all of them stand.
    leases: dict[str, str]

    @cached_property
    def _work(self) -> Work:
        work: Work = obj_or_import_string(self.maker)(**self.options)
        return work

    def open_shares(self) -> range:
        """Number the shares that may be worked on: the run has taken all earlier ones."""
        taken = _read(self.run_id, "taken") or 0
        return range(taken, min(taken + self.ahead, len(self.shares)))

    def do_one(self) -> bool:
        """Do the first share that nobody has done or is doing, if there is one."""
        for number in self.open_shares():
            lease = locks.Lease(_lock_name(self.run_id, number))
            if not self._is_wanted(number):
                continue
            try:
                lease.acquire()
            except LockHeldError:
                continue
            with locks.keeping(lease):
                if self._is_wanted(number):
                    result = self._work(self.shares[number])
                    locks.check_leases()
                    _write(self.run_id, number, result)
                    return True
        return False

    def _is_wanted(self, number: int) -> bool:
        # In this order, since the run moves on before it deletes a result.
        is_done = current_cache.cache.has(cache_key("shared", self.run_id, number))
        return not is_done and number in self.open_shares()


@contextmanager
def shared_out(
    maker: Callable[..., Work], options: Json, shares: Sequence[Any]
) -> Iterator[Iterator[Any]]:
    """Give the shares' results in order. Each worker calls ``maker(**options)`` once."""
    run_id, path = uuid.uuid4().hex, f"{maker.__module__}:{maker.__name__}"
    plan = _Plan(
        run_id, path, options, shares, _AHEAD * workers(), counting_fingerprint(), {}
    )
    try:
        with locks.held(_lock_name(run_id)):
            plan.leases = locks.owners()
            _write(run_id, "plan", vars(plan))
            _call_helpers(run_id, min(workers(), len(shares)) - 1)
            yield _results(plan)
    finally:
        with suppress(RedisError):
            _clear_up(plan)


def help_with(run_id: str) -> int:
    """Do shares of a run for as long as it lasts and has any to spare; count them."""
    told = _read(run_id, "plan")
    if not told or told["fingerprint"] != counting_fingerprint():
        return 0
    plan, done = _Plan(**told), 0
    with locks.on_behalf_of(plan.leases):
        while locks.still_hold(plan.leases):
            is_the_rest = plan.open_shares().stop == len(plan.shares)
            if plan.do_one():
                done += 1
            elif is_the_rest:
                break
            else:
                time.sleep(_PAUSE_SECONDS)
    return done


def _call_helpers(run_id: str, count: int) -> None:
    if celery.conf.task_always_eager:
        return  # A helper would run right here, and wait for the run that waits for it.
    try:
        for _ in range(count):
            celery.tasks[_TASK].delay(run_id)
    except (KombuError, OSError):
        current_app.logger.exception("The statistics run goes on without helpers.")


def _results(plan: _Plan) -> Iterator[Any]:
    for number in range(len(plan.shares)):
        while (result := _read(plan.run_id, number)) is None:
            locks.check_leases()
            if not plan.do_one():
                time.sleep(_PAUSE_SECONDS)
        _write(plan.run_id, "taken", number + 1)
        current_cache.delete(cache_key("shared", plan.run_id, number))
        yield result


def _clear_up(plan: _Plan) -> None:
    """Wait for helpers to notice the end, so that none writes after the run's lock is gone."""
    unfinished = plan.open_shares()
    deadline = time.monotonic() + locks.LEASE_SECONDS
    for number in unfinished:
        name = _lock_name(plan.run_id, number)
        while locks.holder(name) and time.monotonic() < deadline:
            time.sleep(_PAUSE_SECONDS)
    for part in ("plan", "taken", *unfinished):
        current_cache.delete(cache_key("shared", plan.run_id, part))


def _lock_name(run_id: str, share: int | str = "all") -> str:
    return f"community_stats_share:{run_id}:{share}"


def _read(run_id: str, part: int | str) -> Any:
    return current_cache.get(cache_key("shared", run_id, part))


def _write(run_id: str, part: int | str, value: Any) -> None:
    current_cache.set(cache_key("shared", run_id, part), value, timeout=_KEPT_SECONDS)

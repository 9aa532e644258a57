"""Owned, renewed leases in Redis, so that a dead worker frees its lock by itself."""

import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar

import psutil
from flask import current_app
from invenio_cache import current_cache
from redis import Redis, RedisError
from redis.exceptions import LockError

from ..errors import InterruptedRunError, LockHeldError, LockLostError
from ..utils import set_within
from .transactions import short_transactions

LEASE_SECONDS: float = 120

_held: ContextVar[tuple["Lease", ...]] = ContextVar("leases", default=())
#: The locks of the run that this process helps, each with its owner.
_borrowed: ContextVar[Mapping[str, str] | None] = ContextVar("borrowed", default=None)
_stop = threading.Event()


def _redis_and_key(name: str) -> tuple[Redis, str]:
    """Use the cache's own connection, which knows about sentinels and clusters."""
    client = getattr(current_cache.cache, "_write_client", None)
    config = current_app.config
    prefix = (
        f"{config.get('CACHE_KEY_PREFIX') or ''}{config['SEARCH_INDEX_PREFIX'] or ''}"
    )
    return client or Redis.from_url(config["CACHE_REDIS_URL"]), f"{prefix}lock:{name}"


class Lease:
    """A lock that only its owner can renew or release."""

    def __init__(self, name: str, max_seconds: float | None = None) -> None:
        client, key = _redis_and_key(name)
        self.name, self.owner = name, _owner(os.getpid()) + uuid.uuid4().hex[:8]
        self._lock = client.lock(key, timeout=LEASE_SECONDS, thread_local=False)
        self._deadline = time.monotonic() + (max_seconds or float("inf"))
        self._released = threading.Event()

    def acquire(self, wait: float = 0) -> None:
        if not self._lock.acquire(
            blocking=bool(wait), blocking_timeout=wait or None, token=self.owner
        ):
            raise LockHeldError(
                f"The lock {self.name} is held by {holder(self.name) or 'another run'}."
            )
        threading.Thread(target=self._renew, daemon=True).start()

    def _renew(self) -> None:
        while not self._released.wait(LEASE_SECONDS / 4):
            if time.monotonic() > self._deadline:
                return
            # `check` reports a lease that these failures have let run out.
            with suppress(RedisError):
                self._lock.reacquire()

    def check(self) -> None:
        if time.monotonic() > self._deadline:
            raise LockLostError("The run reached its lock_timeout, and stopped.")
        if not self._lock.owned():
            raise LockLostError(f"The lock {self.name} was lost, and the run stopped.")

    def release(self) -> None:
        self._released.set()
        with suppress(LockError, RedisError):
            self._lock.release()


@contextmanager
def held(
    name: str, wait: float = 0, max_seconds: float | None = None
) -> Iterator[None]:
    """Hold a lease, re-entrantly, or raise ``LockHeldError``. ``check_leases`` watches it.

    Whatever needs a lock is a long job, so its database transactions are kept short.
    """
    if any(lease.name == name for lease in _held.get()):
        yield
        return
    lease = Lease(name, max_seconds)
    lease.acquire(wait)
    try:
        with set_within(_held, (*_held.get(), lease)), short_transactions():
            yield
    finally:
        lease.release()


def aggregation_lock(wait: float = 0) -> AbstractContextManager[None]:
    """Hold the lock of ``STATS_DASHBOARD_LOCK_CONFIG``, where that is enabled."""
    config = current_app.config["STATS_DASHBOARD_LOCK_CONFIG"]
    lock = held(config["lock_name"], wait, config["lock_timeout"])
    return lock if config["enabled"] else short_transactions()


def owners() -> dict[str, str]:
    """Name the locks that were taken here, each with the owner that it must have."""
    return {lease.name: lease.owner for lease in _held.get()}


def still_hold(leases: Mapping[str, str]) -> bool:
    return all(holder(name) == owner for name, owner in leases.items())


def on_behalf_of(leases: Mapping[str, str]) -> AbstractContextManager[None]:
    """Have ``check_leases`` watch another process's locks too."""
    return set_within(_borrowed, leases)


def request_stop() -> None:
    """Have this process's work end at its next ``check_leases``."""
    _stop.set()


def stop_is_requested() -> bool:
    return _stop.is_set()


def check_leases() -> None:
    """Raise ``InterruptedRunError`` if this run has lost a lock, or was told to stop."""
    if _stop.is_set():
        raise InterruptedRunError("Stopped on request.")
    for lease in _held.get():
        lease.check()
    if not still_hold(_borrowed.get() or {}):
        raise InterruptedRunError("The run that this worker was helping has ended.")


def holder(name: str | None = None) -> str | None:
    """Name the host and process that hold a lock, by default the aggregation's."""
    name = name or current_app.config["STATS_DASHBOARD_LOCK_CONFIG"]["lock_name"]
    client, key = _redis_and_key(name)
    owner = client.get(key)
    return owner.decode() if isinstance(owner, bytes) else None


def free_leases_of(pid: int) -> bool:
    """Free what a process of this machine held, if it is dead; say whether it is."""
    with suppress(psutil.NoSuchProcess):
        if psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
            return False
    client, pattern = _redis_and_key("*")
    for key in client.scan_iter(pattern, count=10_000):
        owner = client.get(key)
        if isinstance(owner, bytes) and owner.startswith(_owner(pid).encode()):
            with suppress(LockError):
                client.lock(key).do_release(owner)
    return True


def _owner(pid: int) -> str:
    return f"{socket.gethostname()}:{pid}:"

"""Child processes that end when the tooling does, however it ends."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from .machine import SetupError

LOOPBACK = "127.0.0.1"
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
GRACE_SECONDS = 20

Command = Sequence[str | Path]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


def accepts_connections(host: str, port: int) -> bool:
    try:
        socket.create_connection((host, port), timeout=2).close()
    except OSError:
        return False
    return True


def _set_apart() -> dict[str, Any]:
    """Only a new session may read the terminal, but on Linux it also undoes `nice`."""
    return {"process_group": 0} if os.nice(0) > 0 else {"start_new_session": True}


@dataclass
class Child:
    name: str
    process: subprocess.Popen
    log: Path | None
    stop_signal: int

    def failure(self, what: str) -> SetupError:
        message = f"{self.name} {what}."
        if self.log:
            tail = self.log.read_text(errors="replace").splitlines()[-25:]
            message += "\n    ".join([f" The end of {self.log}:", *tail])
        return SetupError(message)

    def wait_until(self, ready: Callable[[], bool], seconds: int = 240) -> None:
        deadline = time.monotonic() + seconds
        while not ready():
            if self.process.poll() is not None:
                raise self.failure("ended while starting")
            if time.monotonic() > deadline:
                raise self.failure(f"was not ready after {seconds} seconds")
            time.sleep(0.25)

    def stop(self) -> None:
        """Ask the child's process group to end, then kill what is left of it."""
        self._signal(self.stop_signal)
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(GRACE_SECONDS)
        self._signal(signal.SIGKILL)
        self.process.wait()

    def _signal(self, number: int) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, number)


class Supervisor:
    """Starts children, and stops them in reverse order on leaving the `with` block.

    Each has a process group of its own, so Ctrl-C reaches the supervisor alone, and
    the servers outlive their clients.
    """

    def __init__(self) -> None:
        self.children: list[Child] = []

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *exception: object) -> None:
        # A second Ctrl-C must not cut the clean-up short.
        handlers = {n: signal.signal(n, signal.SIG_IGN) for n in STOP_SIGNALS}
        while self.children:
            self.children.pop().stop()
        for number, handler in handlers.items():
            signal.signal(number, handler)

    def start(
        self,
        name: str,
        command: Command,
        log: Path | None = None,
        stop_signal: int = signal.SIGTERM,
        **options: Any,
    ) -> Child:
        """Start a child that writes to `log`, or else to our own output."""
        with open(log or os.devnull, "w") as output:
            if log:
                options.update(stdin=subprocess.DEVNULL, stdout=output, stderr=output)
            try:
                process = subprocess.Popen(command, **_set_apart(), **options)
            except OSError as error:
                raise SetupError(f"Cannot start {name}: {error}") from None
        self.children.append(Child(name, process, log, stop_signal))
        return self.children[-1]

    def call(self, name: str, command: Command, **options: Any) -> int:
        """Run a child to its end and return its exit status."""
        return self._finish(self.start(name, command, **options))

    def run(self, name: str, command: Command, **options: Any) -> None:
        """Run a child that must succeed."""
        child = self.start(name, command, **options)
        if status := self._finish(child):
            raise child.failure(f"failed with status {status}")

    def _finish(self, child: Child) -> int:
        status = child.process.wait()
        self.stop(child)
        return status if status >= 0 else 128 - status

    def stop(self, child: Child) -> None:
        child.stop()
        self.children.remove(child)

    def check(self) -> None:
        """Fail if a child has ended."""
        for child in self.children:
            if child.process.poll() is not None:
                raise child.failure("ended unexpectedly")

    def watch(self) -> NoReturn:
        while True:
            self.check()
            time.sleep(1)


def run_main(main: Callable[[], int | None]) -> NoReturn:
    """Run a command's body; signals unwind it and set-up errors end in a message."""

    def unwind(number: int, frame: object) -> None:
        sys.exit(128 + number)

    for number in STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, unwind)
    # What root creates, the server user must be able to read.
    os.umask(0o022)
    try:
        sys.exit(main())
    except SetupError as error:
        sys.exit(f"Error: {error}")

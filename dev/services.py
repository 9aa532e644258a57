"""Start PostgreSQL, Redis, RabbitMQ and OpenSearch on loopback, until Ctrl-C.

A server named in STATS_POSTGRES_URL, STATS_REDIS_URL, STATS_RABBITMQ_URL or
STATS_OPENSEARCH_URL is used instead of a new one. Prints the `export` lines that name
all four.
"""

import argparse
import hashlib
import os
import shlex
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from . import servers
from .machine import PROJECT, SetupError, locked, say, server_user_reaches
from .processes import Supervisor, accepts_connections, run_main

# Variable -> (folder, launcher, default port by URL scheme). The slowest is first.
SERVERS = {
    "STATS_OPENSEARCH_URL": (
        "opensearch",
        servers.launch_opensearch,
        {"http": 80, "https": 443},
    ),
    "STATS_RABBITMQ_URL": ("rabbitmq", servers.launch_rabbitmq, {"amqp": 5672}),
    "STATS_POSTGRES_URL": ("postgres", servers.launch_postgres, {"postgresql": 5432}),
    "STATS_REDIS_URL": ("redis", servers.launch_redis, {"redis": 6379}),
}


@contextmanager
def running_services(
    folder: Path | None = None, but: str | None = None
) -> Iterator[dict[str, str]]:
    """Yield the variables that name the servers, `but` for the one so named.

    Without `folder` no data is kept.
    """
    wanted = {name: server for name, server in SERVERS.items() if name != but}
    variables = {name: _given(name) for name in wanted if os.environ.get(name)}
    with ExitStack() as stack:
        if folder is None:
            folder = Path(
                stack.enter_context(tempfile.TemporaryDirectory("", "stats-"))
            )
            folder.chmod(0o755)
        folder = _reachable(folder.resolve())
        stack.enter_context(
            locked(folder / "lock", f"Servers are already running from {folder}.")
        )
        supervisor = stack.enter_context(Supervisor())
        started = []
        for variable, (name, launch, _) in wanted.items():
            if variable not in variables:
                (folder / name).mkdir(exist_ok=True)
                started.append(launch(supervisor, folder / name))
                variables[variable] = started[-1].url
                say(f"Starting {started[-1].child.name} at {started[-1].url}")
                if name == "opensearch":
                    home = servers.opensearch_home(supervisor)
                    variables["STATS_OPENSEARCH_HOME"] = str(home)
        for server in started:
            server.child.wait_until(server.ready)
        yield variables


def remove_data(folder: Path) -> None:
    """Delete what `running_services(folder)` has kept."""
    for place in (folder, _stand_in(folder.resolve())):
        if place.exists():
            shutil.rmtree(place)


def _given(variable: str) -> str:
    url = os.environ[variable].rstrip("/")
    ports = SERVERS[variable][2]
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port or ports.get(parts.scheme)
    except ValueError as error:
        raise SetupError(f"{variable} is not a URL: {error}.") from None
    if parts.scheme not in ports or not host:
        raise SetupError(f"{variable} must look like {next(iter(ports))}://host:port.")
    if parts.scheme == "redis" and parts.path:
        raise SetupError(f"{variable} must not end in a database number.")
    if parts.scheme == "amqp" and parts.path:
        raise SetupError(f"{variable} must not end in a virtual host.")
    if not accepts_connections(host, port):
        raise SetupError(
            f"Nothing listens at {host}:{port}, which {variable} names. "
            "Start that server, or unset the variable."
        )
    return url


def _stand_in(folder: Path) -> Path:
    digest = hashlib.sha256(os.fsencode(folder)).hexdigest()[:12]
    return Path("/var/lib") / PROJECT / digest


def _reachable(folder: Path) -> Path:
    """The folder, or a stand-in where it is closed to the server user, as in /root."""
    folder.mkdir(parents=True, exist_ok=True)
    if _stand_in(folder).exists() or not server_user_reaches(folder):
        folder = _stand_in(folder)
        folder.mkdir(parents=True, exist_ok=True)
        say(f"The servers keep their data in {folder}")
    return folder


def export_lines(variables: dict[str, str]) -> str:
    return "".join(f"export {k}={shlex.quote(v)}\n" for k, v in variables.items())


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m dev.services", description=__doc__)
    parser.add_argument("--dir", type=Path, help="keep the data in this folder")
    parser.add_argument("command", nargs="*", help="after --: run this, then stop")
    arguments = parser.parse_args()
    with running_services(arguments.dir) as variables, Supervisor() as supervisor:
        if command := arguments.command:
            return supervisor.call(command[0], command, env=os.environ | variables)
        print(export_lines(variables), end="", flush=True)
        supervisor.watch()


if __name__ == "__main__":
    run_main(main)

"""Launch one PostgreSQL, Redis, RabbitMQ or OpenSearch on a free loopback port.

Each launcher takes a folder that the server user can reach, and returns at once.
"""

import json
import os
import shutil
import signal
import subprocess
import urllib.request
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from . import opensearch
from .machine import as_server_user, give_to_server_user, on_path, require
from .processes import LOOPBACK, Child, Supervisor, accepts_connections, free_port

SECURITY_MANAGER = "18-23:-Djava.security.manager=allow\n"

#: RabbitMQ's counterpart of Redis's numbered databases: one for each site or test run.
VIRTUAL_HOSTS = [f"stats-{number}" for number in range(16)]


@dataclass
class Server:
    url: str
    child: Child
    ready: Callable[[], bool]


def answers(url: str) -> bool:
    """Whether a GET succeeds, asked without any proxy of the environment."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        opener.open(url, timeout=30).close()
    except OSError:
        return False
    return True


def _postgres_programs() -> Path | None:
    """Debian keeps the server's programs off the PATH, in a folder per version."""
    if initdb := shutil.which("initdb"):
        return Path(initdb).resolve().parent
    found = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    return max(
        (p.parent for p in found), key=lambda p: float(p.parent.name), default=None
    )


def launch_postgres(supervisor: Supervisor, folder: Path) -> Server:
    require({"postgresql": _postgres_programs})
    programs, data, port = _postgres_programs(), folder / "data", str(free_port())
    give_to_server_user(folder)
    options = {"log": folder / "server.log", "cwd": folder, **as_server_user()}
    if not (data / "PG_VERSION").exists():
        initdb = [programs / "initdb", "-D", data, "-U", "postgres", "-A", "trust"]
        initdb += ["--encoding=UTF8", "--no-locale", "--no-sync"]
        supervisor.run("initdb", initdb, **options)
    child = supervisor.start(
        "PostgreSQL",
        [
            *(programs / "postgres", "-D", data, "-h", LOOPBACK, "-p", port),
            "--unix_socket_directories=",
            "--fsync=off",
            "--max_connections=300",
            "--timezone=UTC",
        ],
        stop_signal=signal.SIGINT,  # SIGTERM would wait for every client to leave.
        **options,
    )
    probe = [
        programs / "pg_isready",
        "-q",
        "-h",
        LOOPBACK,
        "-p",
        port,
        "-U",
        "postgres",
    ]
    return Server(
        f"postgresql://postgres@{LOOPBACK}:{port}/postgres",
        child,
        lambda: subprocess.run(probe).returncode == 0,
    )


def launch_redis(supervisor: Supervisor, folder: Path) -> Server:
    require({"redis-server": on_path("redis-server")})
    give_to_server_user(folder)
    port = free_port()
    child = supervisor.start(
        "Redis",
        [
            *("redis-server", "--bind", LOOPBACK, "--port", str(port)),
            *("--dir", folder, "--databases", "64"),
            # With a save point, Redis also saves on exit: queued events survive.
            *("--save", "3600 1"),
        ],
        log=folder / "server.log",
        cwd=folder,
        **as_server_user(),
    )
    return Server(
        f"redis://{LOOPBACK}:{port}", child, lambda: accepts_connections(LOOPBACK, port)
    )


def _rabbitmq_program() -> Path | None:
    """The program on Debian's PATH is a wrapper that insists on the system's user."""
    debian = Path("/usr/lib/rabbitmq/bin/rabbitmq-server")
    found = debian if debian.exists() else shutil.which("rabbitmq-server")
    return Path(found) if found else None


def launch_rabbitmq(supervisor: Supervisor, folder: Path) -> Server:
    """A broker with the virtual hosts of `VIRTUAL_HOSTS`, open to the user `guest`."""
    require({"rabbitmq-server": _rabbitmq_program})
    port, mapper_port = _kept_port(folder), str(free_port())
    everything = dict.fromkeys(("configure", "write", "read"), ".*")
    definitions = {
        "users": [{"name": "guest", "password": "guest", "tags": []}],
        "vhosts": [{"name": name} for name in VIRTUAL_HOSTS],
        "permissions": [
            {"user": "guest", "vhost": name, **everything} for name in VIRTUAL_HOSTS
        ],
    }
    (folder / "definitions.json").write_text(json.dumps(definitions))
    (folder / "plugins").write_text("[].\n")
    (folder / "rabbitmq.conf").write_text(
        f"listeners.tcp.1 = {LOOPBACK}:{port}\n"
        f"distribution.listener.interface = {LOOPBACK}\n"
        f"load_definitions = {folder / 'definitions.json'}\n"
        "log.console.level = warning\n"
    )
    give_to_server_user(folder)
    options = {"cwd": folder, **as_server_user()}
    # Erlang would otherwise start its port mapper as a daemon that outlives us.
    mapper = ["epmd", "-address", LOOPBACK, "-port", mapper_port]
    supervisor.start("epmd", mapper, log=folder / "epmd.log", **options)
    child = supervisor.start(
        "RabbitMQ",
        [_rabbitmq_program()],
        log=folder / "server.log",
        env={
            "PATH": os.environ["PATH"],
            "HOME": folder,
            "LANG": "C.UTF-8",
            "ERL_EPMD_PORT": mapper_port,
            "RABBITMQ_NODENAME": "rabbit@localhost",
            "RABBITMQ_DIST_PORT": str(free_port()),
            "RABBITMQ_CONF_ENV_FILE": folder / "none",
            "RABBITMQ_CONFIG_FILE": folder / "rabbitmq.conf",
            "RABBITMQ_ENABLED_PLUGINS_FILE": folder / "plugins",
            "RABBITMQ_MNESIA_BASE": folder / "data",
            "RABBITMQ_LOG_BASE": folder,
            "RABBITMQ_LOGS": "-",
            # Idle schedulers would spin, and take processor time from the tests.
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": (
                "+sbwt none +sbwtdcpu none +sbwtdio none"
            ),
        },
        **options,
    )
    return Server(
        f"amqp://guest:guest@{LOOPBACK}:{port}",
        child,
        lambda: accepts_connections(LOOPBACK, port),
    )


def _kept_port(folder: Path) -> int:
    """A server that starts again from the same folder keeps its port, if that is free."""
    file = folder / "port"
    if not file.exists() or accepts_connections(LOOPBACK, int(file.read_text())):
        file.write_text(str(free_port()))
    return int(file.read_text())


def launch_opensearch(
    supervisor: Supervisor, folder: Path, node: dict[str, object] | None = None
) -> Server:
    """A server on its own, or with the settings in `node` a member of a cluster."""
    home = opensearch_home(supervisor)
    heap = os.environ.get("STATS_OPENSEARCH_HEAP", "1g")
    config, agent = folder / "config", home / "agent" / "opensearch-agent.jar"
    shutil.copytree(home / "config", config, dirs_exist_ok=True)
    for name in ("tmp", "snapshots"):
        (folder / name).mkdir(exist_ok=True)
    # The stock options write logs into the shared home folder.
    (config / "jvm.options").write_text(
        f"-Xms{heap}\n-Xmx{heap}\n-XX:+UseG1GC\n"
        "-Djava.io.tmpdir=${OPENSEARCH_TMPDIR}\n"
        "-Djava.net.preferIPv4Stack=true\n"
        # OpenSearch 3 has an agent where 2 has Java's security manager.
        + (f"-javaagent:{agent}\n" if agent.exists() else SECURITY_MANAGER)
    )
    settings = {
        "network.host": LOOPBACK,
        "http.port": free_port(),
        "transport.port": 0,
        "path.data": folder / "data",
        "path.repo": folder / "snapshots",
        "path.logs": folder / "logs",
        "cluster.max_shards_per_node": 5000,
        "cluster.routing.allocation.disk.threshold_enabled": "false",
        **(node or {"discovery.type": "single-node"}),
    }
    (config / "opensearch.yml").write_text(
        "".join(f'{key}: "{value}"\n' for key, value in settings.items())
    )
    give_to_server_user(folder)
    child = supervisor.start(
        "OpenSearch",
        [home / "bin" / "opensearch"],
        log=folder / "server.log",
        cwd=folder,
        env={
            "PATH": os.environ["PATH"],
            "OPENSEARCH_JAVA_HOME": opensearch.java_home(home),
            "OPENSEARCH_JAVA_OPTS": os.environ.get("OPENSEARCH_JAVA_OPTS", ""),
            "OPENSEARCH_PATH_CONF": config,
            "OPENSEARCH_TMPDIR": folder / "tmp",
        },
        **as_server_user(),
    )
    url = f"http://{LOOPBACK}:{settings['http.port']}"
    health = f"{url}/_cluster/health?wait_for_status=yellow&timeout=5s"
    return Server(url, child, lambda: answers(health))


def opensearch_home(supervisor: Supervisor) -> Path:
    given = os.environ.get("STATS_OPENSEARCH_HOME")
    return Path(given) if given else opensearch.distribution(supervisor)

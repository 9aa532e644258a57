"""Run an InvenioRDM site with this package and sample data, until Ctrl-C."""

import argparse
import errno
import shutil
import socket
from pathlib import Path

from ..environment import require_node
from ..machine import CHECKOUT, SetupError, locked, say
from ..processes import LOOPBACK, Supervisor, free_port, run_main
from ..services import remove_data, running_services
from . import running
from .site import Site, module_command
from .storage import Storage

DEFAULT_PORT = 5000
SAMPLE = "the sample"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./run-demo.sh", description=__doc__)
    add = parser.add_argument
    add(
        "--records",
        type=Path,
        metavar="PATH",
        help="fill the site from this folder of REST API records, not with the sample",
    )
    add("--reset", action="store_true", help="discard the site's data and fill it anew")
    add(
        "--port",
        type=int,
        help=f"default: {DEFAULT_PORT}, or a free one if it is taken",
    )
    add(
        "--dir",
        type=Path,
        default=CHECKOUT / ".dev",
        help="state folder (default: .dev)",
    )
    group = parser.add_argument_group("while the demo runs, in another terminal")
    add = group.add_mutually_exclusive_group().add_argument
    add("--assets", action="store_true", help="rebuild changed JavaScript and LESS")
    add("--reload", action="store_true", help="restart the web server and the worker")
    arguments = parser.parse_args()
    if arguments.records and not any(arguments.records.glob("*.json")):
        parser.error(f"{arguments.records} is not a folder with .json files in it")
    if arguments.port is not None and not 0 < arguments.port < 65536:
        parser.error("--port must be between 1 and 65535")
    if (arguments.assets or arguments.reload) and (
        arguments.records or arguments.reset or arguments.port
    ):
        parser.error("--assets and --reload go with no other option but --dir")
    return arguments


def choose_port(wanted: int | None) -> int:
    try:
        socket.create_server((LOOPBACK, wanted or DEFAULT_PORT)).close()
    except OSError as error:
        if wanted is None and error.errno == errno.EADDRINUSE:
            return free_port()
        raise SetupError(f"Cannot use port {wanted}: {error.strerror}") from None
    return wanted or DEFAULT_PORT


def take_folder(site: Site) -> None:
    if not site.lock.exists():
        for name in ("instance", "servers", "logs", "invenio", "filled-from"):
            if (site.folder / name).exists():
                raise SetupError(
                    f"{site.folder / name} is not a demo's. Choose another --dir."
                )
    try:
        site.folder.mkdir(parents=True, exist_ok=True)
        site.lock.touch()
    except OSError as error:
        raise SetupError(f"Cannot write to {site.folder}: {error.strerror}") from None


def start(site: Site, records: Path | None, reset: bool, port: int) -> None:
    # Written last, so that an interrupted filling starts over.
    filled = site.folder / "filled-from"
    source = str(records.resolve()) if records else SAMPLE
    if filled.exists() and records and not reset and filled.read_text() != source:
        raise SetupError(
            f"This demo was filled from {filled.read_text()}. Add --reset to discard "
            "its data, or --dir to start another one."
        )
    if reset:
        filled.unlink(missing_ok=True)
        remove_data(site.folder / "servers")
    with running_services(site.folder / "servers") as servers:
        storage = Storage(site, servers)
        storage.claim_redis()
        storage.claim_broker()
        if filled.exists() and not storage.exists():
            raise SetupError(
                "This demo's data is not on these servers. Set the STATS_*_URL "
                "variables as they were when it was filled, or add --reset."
            )
        site.configure(servers, port)
        with Supervisor() as supervisor:
            command = module_command("dev.demo.assets", site.folder)
            assets = supervisor.start("Building the assets", command)
            if not filled.exists():
                storage.recreate()
                shutil.rmtree(site.instance / "files", ignore_errors=True)
                command = module_command("dev.seed", *([source] if records else []))
                supervisor.run("Filling the site", command, env=site.environment)
                filled.write_text(source)
            if assets.process.wait():
                raise assets.failure("failed")
        storage.prepare_queues()
        running.serve(site, port)


def main() -> int | None:
    arguments = parse_arguments()
    site = Site(arguments.dir.resolve())
    if arguments.assets or arguments.reload:
        if not site.is_running():
            raise SetupError(f"No demo is running from {site.folder}.")
        if arguments.assets:
            with Supervisor() as supervisor:
                command = module_command("dev.demo.assets", site.folder)
                return supervisor.call("Building the assets", command)
        running.reload(site)
        return say("The demo has restarted.")
    require_node()
    take_folder(site)
    refusal = f"A demo is already running from {site.folder}. Stop it, or use --dir."
    with locked(site.lock, refusal):
        start(site, arguments.records, arguments.reset, choose_port(arguments.port))


if __name__ == "__main__":
    run_main(main)

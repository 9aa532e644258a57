"""A demo's folder, and the names and settings that follow from it."""

import hashlib
import os
import secrets
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from .. import broker
from ..machine import SetupError, locked
from ..processes import LOOPBACK

ADMIN_EMAIL = "admin@example.org"
PASSWORD = "demo-password"

VIRTUAL_HOST = "stats-1"
REDIS_DATABASES = {
    1: [],  # Names the demo that owns all four, and was the broker of earlier demos.
    2: ["CELERY_RESULT_BACKEND", "RATELIMIT_STORAGE_URI"],
    3: ["CACHE_REDIS_URL", "IIIF_CACHE_REDIS_URL", "ACCOUNTS_SESSION_REDIS_URL"],
    4: ["COMMUNITIES_IDENTITIES_CACHE_REDIS_URL"],
}


@dataclass(frozen=True)
class Site:
    folder: Path

    @property
    def instance(self) -> Path:
        return self.folder / "instance"

    @property
    def name(self) -> str:
        """The database's name, which differs from folder to folder."""
        return f"demo_{hashlib.sha256(os.fsencode(self.folder)).hexdigest()[:8]}"

    @property
    def index_prefix(self) -> str:
        return self.name.replace("_", "-") + "-"

    @property
    def environment(self) -> dict[str, str]:
        return {
            **os.environ,
            "INVENIO_INSTANCE_PATH": str(self.instance),
            "FLASK_DEBUG": "0",
            "PYTHONUNBUFFERED": "1",
        }

    @property
    def lock(self) -> Path:
        """Held while the demo runs. Its presence marks the folder as a demo's."""
        return self.folder / "demo.lock"

    def is_running(self) -> bool:
        if not self.lock.exists():
            return False
        try:
            with locked(self.lock, "in use"):
                return False
        except SetupError:
            return True

    def log(self, name: str) -> Path:
        (self.folder / "logs").mkdir(exist_ok=True)
        return self.folder / "logs" / f"{name}.log"

    def configure(self, servers: dict[str, str], port: int) -> None:
        """Write invenio.cfg, and an `invenio` command that uses it."""
        self.instance.mkdir(exist_ok=True)
        secret = self.instance / "secret-key"
        if not secret.exists():
            secret.touch(0o600)
            secret.write_text(secrets.token_hex())
        postgres = urlsplit(servers["STATS_POSTGRES_URL"])
        settings = {
            **dict.fromkeys(broker.SETTINGS, broker_url(servers)),
            "SECRET_KEY": secret.read_text(),
            "SITE_UI_URL": f"http://{LOOPBACK}:{port}",
            "SITE_API_URL": f"http://{LOOPBACK}:{port}/api",
            "SQLALCHEMY_DATABASE_URI": postgres._replace(
                scheme="postgresql+psycopg2", path=f"/{self.name}"
            ).geturl(),
            "SEARCH_HOSTS": [servers["STATS_OPENSEARCH_URL"]],
            "SEARCH_CLIENT_CONFIG": {"timeout": 60},
            "SEARCH_INDEX_PREFIX": self.index_prefix,
        }
        for number, names in REDIS_DATABASES.items():
            settings |= dict.fromkeys(names, f"{servers['STATS_REDIS_URL']}/{number}")
        config = self.instance / "invenio.cfg"
        config.touch(0o600)
        config.write_text(
            Path(__file__).with_name("invenio.cfg").read_text()
            + "".join(f"\n{key} = {value!r}" for key, value in settings.items())
        )
        invenio = Path(sys.executable).with_name("invenio")
        command = self.folder / "invenio"
        command.write_text(
            "#!/bin/sh\n"
            f"export INVENIO_INSTANCE_PATH={shlex.quote(str(self.instance))}\n"
            f'exec {shlex.quote(str(invenio))} "$@"\n'
        )
        command.chmod(0o755)


def broker_url(servers: dict[str, str]) -> str:
    return f"{servers['STATS_RABBITMQ_URL']}/{VIRTUAL_HOST}"


def module_command(name: str, *arguments: str | Path) -> list[str | Path]:
    return [sys.executable, "-P", "-m", name, *arguments]

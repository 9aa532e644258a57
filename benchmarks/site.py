"""An empty InvenioRDM for the benchmark, in a database and index prefix of its own."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flask import Flask
from invenio_app.factory import create_app
from invenio_db import db
from invenio_rdm_records.contrib.journal import JOURNAL_CUSTOM_FIELDS, JOURNAL_NAMESPACE
from invenio_search import current_search_client
from opensearchpy import OpenSearch
from redis import Redis
from sqlalchemy import create_engine, make_url, text

from dev import broker
from dev.demo.site import REDIS_DATABASES
from dev.seed.install import create_site
from tests.support.instance import AnyBundleLoader

NAME = "stats_benchmark"
PREFIX = "benchmark-"
URL = "https://localhost"


def _broker_url(servers: dict[str, str]) -> str:
    return f"{servers['STATS_RABBITMQ_URL']}/stats-0"


def settings(servers: dict[str, str]) -> dict[str, Any]:
    postgres = make_url(servers["STATS_POSTGRES_URL"]).set(
        drivername="postgresql+psycopg2", database=NAME
    )
    redis_settings = [name for names in REDIS_DATABASES.values() for name in names]
    return {
        **dict.fromkeys(redis_settings, f"{servers['STATS_REDIS_URL']}/0"),
        **dict.fromkeys(broker.SETTINGS, _broker_url(servers)),
        "SQLALCHEMY_DATABASE_URI": postgres.render_as_string(hide_password=False),
        "SEARCH_HOSTS": [servers["STATS_OPENSEARCH_URL"]],
        "SEARCH_CLIENT_CONFIG": {"timeout": 600},
        "SEARCH_INDEX_PREFIX": PREFIX,
        "SECRET_KEY": "benchmark",
        "SITE_UI_URL": URL,
        "SITE_API_URL": f"{URL}/api",
        "RATELIMIT_ENABLED": False,
        "RDM_NAMESPACES": JOURNAL_NAMESPACE,
        "RDM_CUSTOM_FIELDS": JOURNAL_CUSTOM_FIELDS,
        "WEBPACKEXT_MANIFEST_LOADER": AnyBundleLoader,
    }


def build_app(servers: dict[str, str], **more: Any) -> Flask:
    return create_app(**settings(servers) | more)


def _claim_redis(servers: dict[str, str]) -> Redis:
    """Refuse a database that holds others' keys: this one is emptied."""
    redis = Redis.from_url(f"{servers['STATS_REDIS_URL']}/0")
    if redis.dbsize() and not redis.exists(NAME):
        raise SystemExit(
            "Redis database 0 holds another program's keys. Unset STATS_REDIS_URL."
        )
    return redis


def remove(servers: dict[str, str], recreate: bool = False) -> None:
    redis = _claim_redis(servers)
    redis.flushdb()
    broker.purge(_broker_url(servers))
    if recreate:
        redis.set(NAME, 1)
    url = make_url(servers["STATS_POSTGRES_URL"]).set(drivername="postgresql+psycopg2")
    engine = create_engine(url, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        connection.execute(text(f"DROP DATABASE IF EXISTS {NAME} WITH (FORCE)"))
        if recreate:
            connection.execute(text(f"CREATE DATABASE {NAME}"))
    engine.dispose()
    search, pattern = (
        OpenSearch(servers["STATS_OPENSEARCH_URL"], timeout=120),
        f"{PREFIX}*",
    )
    search.indices.delete_data_stream(name=pattern, ignore=404)
    search.indices.delete(index=pattern)
    search.indices.delete_index_template(name=pattern, ignore=404)
    search.indices.delete_template(name=pattern, ignore=404)
    search.cluster.delete_component_template(name=pattern, ignore=404)


@contextmanager
def empty_site(servers: dict[str, str], keep: bool = False) -> Iterator[Flask]:
    """Yield the application, within its context."""
    remove(servers, recreate=True)
    with tempfile.TemporaryDirectory(prefix="stats-benchmark-") as instance:
        os.environ["INVENIO_INSTANCE_PATH"] = instance
        app = build_app(servers)
        try:
            with app.app_context():
                create_site()
                # InvenioRDM warns of each record for as long as it lacks these.
                for name in ("record-view", "file-download"):
                    current_search_client.indices.create(f"{PREFIX}stats-{name}-2000")
                yield app
                db.session.remove()
        finally:
            if not keep:
                remove(servers)

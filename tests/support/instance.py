"""An unpatched InvenioRDM: its settings, its first set-up, and emptying it."""

import re
from contextvars import Context

from flask import current_app
from flask.testing import FlaskClient
from flask_webpackext.manifest import (
    JinjaManifest,
    JinjaManifestEntry,
    JinjaManifestLoader,
)
from invenio_access.models import ActionUsers
from invenio_access.permissions import superuser_access, system_identity
from invenio_administration.permissions import administration_access_action
from invenio_app.factory import create_app
from invenio_db import db
from invenio_files_rest.models import Location
from invenio_oauth2server.models import Token
from invenio_rdm_records.cli import create_records_custom_field
from invenio_rdm_records.contrib.journal import (
    JOURNAL_CUSTOM_FIELDS,
    JOURNAL_NAMESPACE,
)
from invenio_records_resources.proxies import current_service_registry
from invenio_search import current_search, current_search_client
from kombu import Connection
from kombu.pools import connections
from sqlalchemy import text

from . import metadata

SITE_URL = "http://localhost"
USERS = ("depositor", "second-depositor", "curator", "outsider", "administrator")
BROKER_SETTINGS = ("BROKER_URL", "CELERY_BROKER_URL")
REDIS_SETTINGS = (
    "ACCOUNTS_SESSION_REDIS_URL",
    "CACHE_REDIS_URL",
    "CELERY_RESULT_BACKEND",
    "COMMUNITIES_IDENTITIES_CACHE_REDIS_URL",
    "IIIF_CACHE_REDIS_URL",
    "RATELIMIT_STORAGE_URI",
)
CONTENT_TABLES = ("rdm_", "request_", "communities_", "oaiserver_")
CONTENT_INDICES = ("rdmrecords", "communities", "communitymembers", "request")


class AnyBundle(JinjaManifest):
    """Stands in for built assets: every bundle exists and is empty."""

    def __getitem__(self, name):
        return JinjaManifestEntry(name, [name])

    __getattr__ = __getitem__


class AnyBundleLoader(JinjaManifestLoader):
    def load(self, filepath):
        return AnyBundle()


class IsolatedClient(FlaskClient):
    """Shares no login or database session with the test's application context."""

    def open(self, *args, **kwargs):
        return Context().run(super().open, *args, **kwargs)


def confirming_pool():
    """InvenioRDM's pool, but an event is in its queue when `publish` returns.

    Without that, a test's next step could overtake the event.
    """
    url = current_app.config["QUEUES_BROKER_URL"] or current_app.config["BROKER_URL"]
    return connections[Connection(url, transport_options={"confirm_publish": True})]


def configuration(servers):
    return {
        **dict.fromkeys(REDIS_SETTINGS, servers.redis_url),
        **dict.fromkeys(BROKER_SETTINGS, servers.broker_url),
        "QUEUES_CONNECTION_POOL": confirming_pool,
        "SQLALCHEMY_DATABASE_URI": servers.database_url,
        "SEARCH_HOSTS": [servers.search_url],
        "SEARCH_CLIENT_CONFIG": {"timeout": 60},
        "SEARCH_INDEX_PREFIX": servers.prefix,
        "SITE_UI_URL": SITE_URL,
        "SITE_API_URL": f"{SITE_URL}/api",
        "APP_DEFAULT_SECURE_HEADERS": {
            "force_https": False,
            "session_cookie_secure": False,
            "content_security_policy": {"default-src": ["'self'"]},
        },
        "SESSION_COOKIE_SECURE": False,
        "SECRET_KEY": "test-secret-key",
        "TESTING": True,
        "WTF_CSRF_ENABLED": False,
        "RATELIMIT_ENABLED": False,
        "MAIL_SUPPRESS_SEND": True,
        "MAIL_DEFAULT_SENDER": "repository@example.org",
        "CELERY_TASK_ALWAYS_EAGER": True,
        "CELERY_TASK_EAGER_PROPAGATES": True,
        "WEBPACKEXT_MANIFEST_LOADER": AnyBundleLoader,
        "RDM_NAMESPACES": JOURNAL_NAMESPACE,
        "RDM_CUSTOM_FIELDS": JOURNAL_CUSTOM_FIELDS,
        "RDM_RECORDS_ALLOW_RESTRICTION_AFTER_GRACE_PERIOD": True,
        # The only setting of the package: a breakdown of the site's own.
        "COMMUNITY_STATS_SUBCOUNT_CONFIGS": {
            "by_formats": {
                "field": "metadata.formats",
                "label": "Format",
                "display_field": "metadata.formats",
            }
        },
    }


def build_app(servers, **overrides):
    """The UI application, with the API application mounted at /api."""
    app = create_app(**{**configuration(servers), **overrides})
    app.test_client_class = IsolatedClient
    return app


def api_app(app):
    wsgi = app.wsgi_app
    while not hasattr(wsgi, "mounts"):
        wsgi = wsgi.app
    return wsgi.mounts["/api"]


def install(app, files_path, user_class):
    """Create tables, indices, vocabularies and users. Returns the users by name."""
    with app.app_context():
        db.create_all()
        prepare_for_records(app, files_path)
        users = {name: _create_user(app, user_class, name) for name in USERS}
        current_search_client.indices.refresh(f"{app.config['SEARCH_INDEX_PREFIX']}*")
    return users


def prepare_for_records(app, files_path):
    db.session.add(Location(name="default", uri=str(files_path), default=True))
    db.session.commit()
    list(current_search.create())
    list(current_search.put_templates())
    list(current_search.put_component_templates())
    list(current_search.put_index_templates())
    result = app.test_cli_runner().invoke(create_records_custom_field)
    assert result.exit_code == 0, result.output
    _load_vocabularies()


def _load_vocabularies():
    def create(service, **data):
        current_service_registry.get(service).create(system_identity, data)

    for kind, pid_type, entries in (
        ("resourcetypes", "rsrct", metadata.RESOURCE_TYPES),
        ("languages", "lng", metadata.LANGUAGES),
        ("licenses", "lic", metadata.LICENCES),
        ("contributorsroles", "cor", {"other": "Other"}),
        ("communitytypes", "comtyp", {"project": "Project"}),
    ):
        vocabularies = current_service_registry.get("vocabularies")
        vocabularies.create_type(system_identity, kind, pid_type)
        for id_, title in entries.items():
            props = {"type": id_, "subtype": "", "datacite_general": "Other"}
            more = {"props": props, "tags": ["depositable", "linkable"]}
            create("vocabularies", id=id_, type=kind, title={"en": title}, **more)
    for id_, name in metadata.SUBJECTS.items():
        create("subjects", id=id_, scheme="Example", subject=name)
    for id_, name in metadata.AFFILIATIONS.items():
        create("affiliations", id=id_, name=name)
    for id_, name in metadata.FUNDERS.items():
        create("funders", id=id_, name=name)


def _create_user(app, user_class, name):
    user = user_class(email=f"{name}@example.org", password="password", username=name)
    user.create(app, db)
    if name == "administrator":
        for action in (superuser_access, administration_access_action):
            db.session.add(ActionUsers.allow(action, user_id=user.user.id))
    user.token = Token.create_personal("tests", user.user.id).access_token
    db.session.commit()
    db.session.refresh(user.user)
    db.session.expunge(user.user)
    return user


def remove_statistics(prefix):
    """Leave OpenSearch as if neither the package nor any visitor had ever come."""
    indices = current_search_client.indices
    indices.delete(f"{prefix}*stats*")
    indices.delete_index_template(f"{prefix}*stats*", ignore=404)


def empty_statistics(prefix, year):
    """The same, but templates and the package's indices of one year stay, empty."""
    ours = rf"{prefix}stats-(bookmarks|community-[a-z-]+({year})?)"
    names = current_search_client.indices.get_alias(f"{prefix}*stats*")
    if others := [name for name in names if not re.fullmatch(ours, name)]:
        current_search_client.indices.delete(",".join(others))
    _empty(f"{prefix}stats-*")


def _empty(indices):
    current_search_client.indices.refresh(indices)
    current_search_client.delete_by_query(
        indices, {"query": {"match_all": {}}}, conflicts="proceed", refresh=True
    )


def remove_content(prefix):
    """Drop records, communities and requests; keep users and vocabularies."""
    for table in reversed(db.metadata.sorted_tables):
        if table.name.startswith(CONTENT_TABLES):
            db.session.execute(table.delete())
    db.session.execute(
        text("DELETE FROM pidstore_pid WHERE pid_type IN ('recid', 'oai', 'doi')")
    )
    db.session.commit()
    _empty(",".join(f"{prefix}{name}*" for name in CONTENT_INDICES))

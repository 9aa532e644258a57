"""The driver: one object through which a test uses the site and reads its figures."""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from invenio_access.permissions import system_identity
from invenio_app.cli import cli as invenio
from invenio_queues.proxies import current_queues
from invenio_search import current_search_client
from opensearchpy.helpers import scan

from invenio_stats_dashboard.opensearch import install

from . import instance
from .clock import START, Clock, step
from .deposits import Deposits
from .visits import Visits

LOG = "stats-community-events"
LOG_AGGREGATION = "community-events-agg"
SERIES = [
    *(
        f"records-{kind}-{basis}"
        for kind in ("delta", "snapshot")
        for basis in ("created", "added", "published")
    ),
    "usage-delta",
    "usage-snapshot",
]
SERIES_AGGREGATIONS = [f"community-{name}-agg" for name in SERIES]
COMPONENT_LISTS = (
    "RDM_RECORDS_SERVICE_COMPONENTS",
    "RDM_RECORD_COMMUNITIES_SERVICE_COMPONENTS",
    "REQUESTS_EVENTS_SERVICE_COMPONENTS",
)


def is_ours(cls):
    return cls.__module__.startswith("invenio_stats_dashboard")


class Site(Deposits, Visits):
    def __init__(self, app, servers, users):
        self.app, self.api_app = app, instance.api_app(app)
        self.servers, self.prefix, self.users = servers, servers.prefix, users
        self.clock = Clock()
        with app.app_context():
            self.search = current_search_client._get_current_object()

    def reset(self, keep_indices=False):
        """No records, communities, events, series, templates of ours or cached keys."""
        with self.app.app_context():
            instance.remove_content(self.prefix)
            if keep_indices:
                instance.empty_statistics(self.prefix, START[:4])
            else:
                instance.remove_statistics(self.prefix)
            self.servers.clear_redis()
            self.servers.clear_broker()
            current_queues.declare()
        self.restart()
        self.clock.set(START)

    def restart(self):
        """Forget what a web server remembers for as long as it runs."""
        install._announced.clear()

    @contextmanager
    def settings(self, **values):
        """Change settings in both applications for a while."""
        with (
            patch.dict(self.app.config, values),
            patch.dict(self.api_app.config, values),
        ):
            yield

    @contextmanager
    def speaking_german(self):
        """Add German to the site's languages, which both applications have cached."""
        with self.settings(I18N_LANGUAGES=[("de", "German")]), ExitStack() as stack:
            for app in (self.app, self.api_app):
                caches = {"_locales_cache": None, "_languages_cache": None}
                i18n = app.extensions["invenio-i18n"]
                stack.enter_context(patch.multiple(i18n, **caches))
            yield

    def without_hooks(self):
        """InvenioRDM's services as they were before the package came."""
        return self.settings(
            **{
                name: [c for c in self.app.config[name] if not is_ours(c)]
                for name in COMPONENT_LISTS
            }
        )

    @step
    def run(self, check=True):
        """The hourly task. Unless `check` is off, it must run, and without an error."""
        from invenio_stats_dashboard.tasks import aggregate_community_record_stats

        report = aggregate_community_record_stats()
        if check:
            assert not report["skipped"]
            assert not {n: s["error"] for n, s in report["steps"].items() if s["error"]}
        return report

    @step
    def call(self, method, *args, **kwargs):
        """Call a method of the package's service as the system."""
        from invenio_stats_dashboard.proxies import current_community_stats_service

        method = getattr(current_community_stats_service, method)
        return method(system_identity, *args, **kwargs)

    def aggregate(self, **options):
        """Aggregate all that is outstanding, with no catch-up limit."""
        return self.call("aggregate_stats", eager=True, **options)

    @step
    def cli(self, *args, input=None, raises=True):
        """Run `invenio <args>`. Returns click's result."""
        runner = self.app.test_cli_runner()
        return runner.invoke(invenio, args, input=input, catch_exceptions=not raises)

    def aggregations(self, *args):
        """Run `invenio stats aggregations <args>`, which must succeed."""
        result = self.cli("stats", "aggregations", *args)
        assert result.exit_code == 0, result.output
        return result.output

    def drop_series(self):
        self.aggregations("delete", "--yes", *SERIES_AGGREGATIONS)

    def client(self, user=None):
        """A client with cookies, for pages; logged in if a user is named."""
        client = self.app.test_client()
        if user:
            self.users[user].login(client)
        return client

    def api(self, method, path, user=None, **request):
        """A request to the REST API, with the user's access token."""
        headers = request.pop("headers", {})
        if user:
            headers["Authorization"] = f"Bearer {self.users[user].token}"
        client = self.app.test_client(use_cookies=False)
        return client.open(f"/api{path}", method=method, headers=headers, **request)

    def post(self, stat, user=None, **params):
        """The response of `POST /api/stats` to one query, labelled `answer`."""
        body = {"answer": {"stat": stat, "params": params}}
        return self.api("POST", "/stats", user, json=body)

    def read(self, stat, community="global", start=None, end=None, **params):
        """The answer to a query that must succeed. `community-` may be left out."""
        stat = stat if stat.startswith("community-") else f"community-{stat}"
        dates = {"start_date": start, "end_date": end}
        params |= {name: day for name, day in dates.items() if day}
        response = self.post(stat, community_id=community, **params)
        assert response.status_code == 200, response.text
        return response.json["answer"]

    def day(self, stat, community="global", day=None, **params):
        """The document of one day, by default today."""
        day = day or self.clock.today
        (document,) = self.read(stat, community, day, day, **params)
        return document

    def documents(self, index):
        """All that an index or alias holds; nothing if it does not exist."""
        name = self.prefix + index
        self.search.indices.refresh(name, ignore_unavailable=True)
        hits = scan(self.search, index=name, ignore_unavailable=True)
        return [hit["_source"] for hit in hits]

    def log(self):
        """The membership log as sorted (record, scope, type, day)."""
        return sorted(
            (e["record_id"], e["community_id"], e["event_type"], e["event_date"][:10])
            for e in self.documents(LOG)
        )

    def indices(self, pattern="*stats*"):
        names = self.search.indices.get_alias(self.prefix + pattern)
        return sorted(name.removeprefix(self.prefix) for name in names)

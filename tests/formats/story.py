"""The small history that the dumps hold, told to the site and to the model.

Old dumps must keep opening, so what happens here must never change. Records and
communities get fixed ids: telling it again fills the database that a dump belongs to.
"""

from dataclasses import replace
from datetime import date
from itertools import count
from unittest.mock import patch
from uuid import UUID

from invenio_access.permissions import system_identity
from invenio_communities.communities.records.api import Community
from invenio_pidstore.providers.recordid_v2 import RecordIdProviderV2
from invenio_stats.proxies import current_stats

from invenio_stats_dashboard import current_exclusion_service
from invenio_stats_dashboard.datacite import submissions
from invenio_stats_dashboard.services.subscriptions import SubscriptionService

from ..support.compare import assert_agrees
from ..support.history import Player
from ..support.model import PublishedModel

FIRST_DAY = "2025-01-19"
JANUARY = date(2025, 1, 1)
LAYOUT = {"tabs": [{"name": "own", "label": "Our own tab", "rows": []}]}

ICE = {
    "resource_type": "dataset",
    "languages": ["eng", "deu"],
    "subjects": ["subject-1", "ice"],
    "rights": ["cc-by-4.0"],
    "funders": ["funder-1"],
    "affiliations": ["org-1", "Field Station"],
    "contributor_affiliations": ["org-2"],
    "formats": ["tape"],
    "publisher": "Press A",
    "journal": "Journal A",
    "publication_date": "2025-01-02",
}
ROCK = {"resource_type": "image", "subjects": ["rock"], "publication_date": "2025-02"}

#: A visitor, the number of a file or None for a view, a country and a referrer.
HITS = [
    ("first", None, "DE", "https://one.example/d"),
    ("first", None, "DE", None),
    ("first", 0, "DE", None),
    ("second", None, "BR", "https://two.example/"),
]


class Story(Player):
    """With `is_counted` off only the database and the model learn of it."""

    def __init__(self, site, is_counted):
        self.site, self.model = site, PublishedModel()
        self.pairs, self.kinds, self.communities = [], {}, {}
        self.is_counted = is_counted
        numbers = count(1)
        with patch.object(
            RecordIdProviderV2, "generate_id", lambda *_: f"story-{next(numbers):05}"
        ):
            with site.without_hooks():
                self._before_the_installation()
            self._since_the_installation()

    def _before_the_installation(self):
        self.site.clock.set("2025-01-20")
        # OpenSearch would remember these ids' versions from an earlier telling.
        indices = f"{self.site.prefix}communities-*"
        self.site.search.indices.put_settings({"gc_deletes": "0s"}, indices)
        for number, slug in enumerate(("alpha", "beta"), 1):
            with _next_community_id(UUID(int=number, version=4)):
                self.communities[slug] = self.site.community(slug)
        self.deposit("fixed", "depositor", ICE, {"a.pdf": 5, "b.csv": 70}, ["alpha"])
        self.site.clock.set("2025-02-03")
        self.arrive_late(0, HITS, 0.5)

    def _since_the_installation(self):
        site = self.site
        self._run()
        self.deposit("restricted", "second-depositor", ROCK, {"c.png": 900}, ["beta"])
        self.visit(0, HITS)
        self.visit(1, HITS)
        self._run()

        site.clock.set("2025-02-05")
        self.move(0, "alpha")
        self.new_version(0, ICE | {"publisher": "Press B"}, {})
        self.change(0, {})
        self.visit(2, HITS)
        self.deposit("fixed", "depositor", ROCK, {}, [])
        crawled, _ = self.pairs[3]
        if self.is_counted:
            self._store_the_other_kinds(crawled)
        self.delete_or_restore(3)
        site.clock.set("2025-02-06")
        self.visit(0, HITS)
        site.clock.set("2025-03-02")
        self._run()

    def _store_the_other_kinds(self, crawled):
        site, now = self.site, self.site.clock.now
        site.view(crawled, times=2, at=now)
        site.download(self.pairs[0][0], agent="curl/8.5.0", at=now)
        site.call("configure_community", "beta", "members", LAYOUT, at=now)
        with site.app.app_context():
            current_stats.publish("record-view", [{"timestamp": "yesterday"}])
            SubscriptionService().subscribe(
                site.identity("curator"), "monthly", "alpha"
            )
            replace(submissions.new(JANUARY), state="sent", times_sent=1).save()
            current_exclusion_service.exclude(
                system_identity, record_ids=[crawled.id], reason="A crawler"
            )

    def _run(self):
        at = self.site.clock.now.replace(hour=23, minute=0, second=0)
        self.run(at=at) if self.is_counted else self.site.clock.set(at)

    def run(self, at=None):
        self.site.run(at=at)

    def assert_figures(self):
        """Hold the public scopes' eight series, up to today, to the model."""
        site, today = self.site, self.site.clock.today
        for scope in ("global", self.communities["alpha"]):
            assert_agrees(site, self.model, scope, FIRST_DAY, today)
        assert_agrees(site, self.model, "global", "2025-01-01", today, "month")


def _next_community_id(id_):
    create = Community.create
    return patch.object(
        Community, "create", lambda data, **more: create(data, **more | {"id_": id_})
    )

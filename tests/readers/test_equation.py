"""For any record, our figure and what we left out add up to the landing page's."""

import os
from dataclasses import replace
from datetime import timedelta
from random import Random

import pytest
from invenio_access.permissions import system_identity
from invenio_rdm_records.proxies import current_rdm_records_service as records

from invenio_stats_dashboard import current_exclusion_service

from ..explore.asking import ask
from ..migration.old_site import command, invenio_aggregators, landing_page
from ..support.clock import moment

pytestmark = pytest.mark.keep_indices

SEEDS = range(int(os.environ.get("STATS_TEST_HISTORIES", "2")))
MANNERS = [
    *[{}] * 5,
    {"method": "HEAD"},
    {"headers": {"Sec-Purpose": "prefetch"}},
    {"headers": {"Range": "bytes=0-0"}},
    {"agent": "GoogleOther"},
    {"agent": "Java/17.0.2"},
    {"agent": "curl/8.5.0"},
    {"address": "203.0.113.5"},
    {"referrer": "https://spam.example/"},
    {"country": "BR"},
]
SETTINGS = {
    "COMMUNITY_STATS_EXCESS": {"enabled": True, "hour": 2, "day": 3},
    "COMMUNITY_STATS_HOSTING": {
        "enabled": True,
        "database": None,
        "add": ["203.0.113.0/24"],
        "exempt": [],
    },
}
METRICS = "unique_views,unique_downloads,left_out_views,left_out_downloads"


def visit(site, random, works, at):
    """Bursts by a few visitors, within and across ten seconds, hours and midnight."""
    for _ in range(40):
        visitor = random.choice("abcd")
        record = random.choice(works if visitor == "a" else works[:2])
        for _ in range(random.randint(1, 4)):
            at += timedelta(seconds=random.choice([1, 3, 12, 40, 200]))
            hit = random.choice([site.view, site.download])
            hit(record, visitor=visitor, at=at, **random.choice(MANNERS))


@pytest.mark.parametrize("seed", SEEDS)
def test_ours_and_the_left_out_are_the_landing_pages(site, seed):
    random = Random(seed)
    site.run()
    first = site.draft(files={"a.pdf": 10, "b.csv": 20})
    site.download(first, draft=True, visitor="b")
    works = [site.publish(first), *(site.deposit(files={"c.txt": 3}) for _ in range(3))]
    site.download(first, visitor="c")
    coming = replace(first, id=records.new_version(system_identity, first.id).id)
    site._upload(coming)
    site.download(coming, draft=True)
    with site.settings(**SETTINGS):
        visit(site, random, works, moment("2025-03-01 22:50"))
        site.run()
        for rule in ({"referrers": ["spam.example"]}, {"countries": ["Brazil"]}):
            current_exclusion_service.exclude(system_identity, **rule)
        site.run()
        invenio_aggregators(site)

        for record in works:
            ours = ask(site, "aggregate", pid=record.parent, metrics=METRICS)["results"]
            views, downloads, *left_out = ours.values()
            both = views + left_out[0], downloads + left_out[1]
            assert both == landing_page(site, record)
        reasons = {row["id"] for row in ask(site, "breakdown", by="reason")["results"]}
        assert reasons == {
            "robot",
            "not_read",
            "draft",
            "hosting",
            "excess",
            "excluded",
        }
        assert "No differences" in command(site, "verify")

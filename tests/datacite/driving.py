"""A site whose submissions go to the stand-in."""

import json

from invenio_stats_dashboard.tasks import submit_datacite_reports
from tests.explore.asking import give_doi
from tests.support.clock import STEP

from .standin import TOKEN


def pointed_at(site, hub, **more):
    return site.settings(
        **{
            "COMMUNITY_STATS_DATACITE_URL": hub.url,
            "COMMUNITY_STATS_DATACITE_TOKEN": TOKEN,
            # These tests move the clock by days without aggregating.
            "COMMUNITY_STATS_STALE_AFTER_HOURS": 10_000,
            **more,
        }
    )


def limited(site, **limits):
    name = "COMMUNITY_STATS_DATACITE_LIMITS"
    return site.settings(**{name: site.app.config[name] | limits})


def deposit(site, suffix):
    record = site.deposit()
    give_doi(site, record, f"10.1234/{suffix}")
    return record


def submit(site, *args, exits=0, at=None):
    result = site.cli("community-stats", "counter", "submit", *args, at=at)
    assert result.exit_code == exits, result.output
    return result.output


def task(site, at=None):
    """Run the scheduled task as beat does, and give each month's outcome."""
    site.clock.set(at or site.clock.now + STEP)
    with site.app.app_context():
        results = submit_datacite_reports.delay().result
    return {result["month"]: result["outcome"] for result in results}


def status(site, exits=0, at=None):
    result = site.cli("community-stats", "status", "--json", at=at)
    assert result.exit_code == exits, result.output
    return json.loads(result.stdout)


def states(site, **how):
    return {m["month"]: m["state"] for m in status(site, **how)["datacite"]["months"]}


def views(hub, month):
    """What DataCite would show: sorted (DOI's suffix, unique regular investigations)."""
    assert not hub.silently_refused
    return sorted(
        (dataset["dataset-id"][0]["value"].removeprefix("10.1234/"), each["count"])
        for dataset in hub.datasets(month)
        for each in dataset["performance"][0]["instance"]
        if each["metric-type"] == "unique-dataset-investigations"
        and each["access-method"] == "regular"
    )

"""A site whose submissions go to the stand-in."""

import json

from invenio_db import db
from invenio_rdm_records.records.api import RDMRecord

from invenio_stats_dashboard.opensearch import state
from invenio_stats_dashboard.opensearch.bulk import write
from invenio_stats_dashboard.tasks import submit_datacite_reports
from tests.explore.asking import give_doi
from tests.support.clock import STEP

from .standin import TOKEN, match_key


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
    held = [dataset["dataset-id"][0]["value"] for dataset in hub.datasets(month)]
    assert len(held) == len(set(held))
    return sorted(
        (doi.removeprefix("10.1234/"), count)
        for (doi, *figure), count in hub.shown(month).items()
        if figure == ["unique-dataset-investigations", "regular"]
    )


def restrict(record):
    """The test site has no DOI provider, so its service edits no record with a DOI."""
    found = RDMRecord.pid.resolve(record.id)
    found.access.protection.set("restricted", "restricted")
    found.commit()
    db.session.commit()


def stored(site):
    kinds = ("datacite-month", "datacite-rounds", "datacite-figures")
    with site.app.app_context():
        return {i: d for kind in kinds for i, d in state.read_kind(kind).items()}


def forget(site):
    with site.app.app_context():
        write(map(state.delete_action, stored(site)))


def as_first_released(site):
    """Leave what version 0.1.0 stored: no list of the figures, and no name."""
    with site.app.app_context():
        for id_, document in stored(site).items():
            if document["kind"] == "datacite-figures":
                write([state.delete_action(id_)])
            else:
                document.pop("created_by", None)
                state.save(id_, document)


def names(hub):
    """Each report's month and `created-by`."""
    return sorted(match_key(report.header)[::-1] for report in hub.reports.values())

"""Restricted records and communities give nothing away through the statistics."""

import json

import pytest
from invenio_access.permissions import system_identity
from invenio_communities.proxies import current_communities
from invenio_records_resources.services.errors import PermissionDeniedError

from invenio_stats_dashboard.proxies import current_community_stats_service

from .support.compare import downloads, items, records, views
from .support.site import SERIES
from .support.visits import DOWNLOADS, VIEWS

pytestmark = pytest.mark.keep_indices

SECRETS = {
    "title": "Secret title",
    "subjects": ["Secret subject"],
    "rights": ["Secret terms"],
    "funders": ["Secret funder"],
    "affiliations": ["Secret employer"],
    "contributor_affiliations": ["Secret partner"],
    "formats": ["Secret format"],
    "publisher": "Secret press",
    "journal": "Secret journal",
}
QUERIES = [f"community-{name.replace('records', 'record')}" for name in SERIES]
QUERIES += ["community-stats"]


def all_that_is_said(site, community, user=None):
    return json.dumps(
        [
            site.read("community-stats", scope, user=user, granularity=granularity)
            for scope in ("global", community)
            for granularity in ("day", "year")
        ]
    )


def test_restricting_withdraws_a_records_values_and_opening_gives_its_current_ones(
    site,
):
    community = site.community("alpha")
    record = site.deposit([community], files={"a.pdf": 5}, **SECRETS)
    site.run()
    site.view(record, times=3, country="DE")
    site.download(record, times=2)
    site.run(at="2025-04-02")
    assert "Secret subject" in all_that_is_said(site, community, "administrator")

    site.view(record)  # Enriched while public, and still in the queue.
    site.restrict(record)
    site.view(record)
    site.run()
    said = all_that_is_said(site, community)
    assert "Secret" not in said and record.id not in said and "pdf" not in said
    assert "Secret" not in str(site.documents(VIEWS) + site.documents(DOWNLOADS))
    usage, present = site.day("usage-snapshot"), site.day("record-snapshot-added")
    assert (views(usage), downloads(usage), records(present)) == (5, 2, 1)
    assert present["total_files"] == {"file_count": 1, "data_volume": 5}
    assert list(items(present, "all_access_statuses")) == ["restricted"]
    assert list(items(usage, "all_access_statuses")) == ["restricted"]
    assert usage["subcounts"]["top_countries"]["by_view"][0]["id"] == "DE"

    site.edit(record, restricted=False, subjects=["ice"])
    site.run()
    (subject,) = site.day("usage-snapshot")["subcounts"]["top_subjects"]["by_view"]
    assert (subject["id"], subject["view"]["total_events"]) == ("ice", 5)


def test_a_restricted_record_under_embargo_shows_only_its_access_status(site):
    record = site.deposit(
        files={"a.pdf": 5}, restricted=True, embargo="2030-01-01", **SECRETS
    )
    site.view(record)
    site.run()
    for stat in ("record-delta-added", "usage-delta"):
        subcounts = site.day(stat)["subcounts"]
        listed = {
            name: [i["id"] for i in found] for name, found in subcounts.items() if found
        }
        assert listed == {"by_access_statuses": ["embargoed"]}


def test_a_restricted_community_answers_only_its_members(site):
    community = site.community("hidden", restricted=True)
    site.view(site.deposit([community], restricted=True))
    site.run()
    uploaders = {
        "period": "custom",
        "date": "2025-03-01,2025-03-01",
        "metrics": "uploaders",
    }
    queries = {stat: {} for stat in QUERIES} | {
        "community-explore-aggregate": uploaders
    }
    for name in (community, "hidden"):
        for stat, params in queries.items():
            for user in ("curator", "administrator", None, "outsider"):
                response = site.post(stat, user, community_id=name, **params)
                if user in ("curator", "administrator"):
                    assert response.status_code == 200, (stat, user)
                else:
                    assert response.status_code == 403, (stat, user)
        assert site.api("GET", f"/communities/{name}").status_code == 403
        with pytest.raises(PermissionDeniedError):
            current_community_stats_service.read_stats(site.identity("outsider"), name)


def test_unknown_and_deleted_communities_are_answered_as_the_host_does(site):
    deleted = site.community("deleted")
    current_communities.service.delete_community(system_identity, deleted)
    site.run()
    unknown = "00000000-0000-4000-8000-000000000000"
    for name, status in ((deleted, 410), ("nowhere", 404), (unknown, 404)):
        assert site.api("GET", f"/communities/{name}").status_code == status
        assert site.post("community-stats", community_id=name).status_code == status


@pytest.mark.parametrize(
    "method", ["aggregate_stats", "generate_record_community_events", "status"]
)
def test_an_ordinary_user_cannot_operate_the_service(site, method):
    with pytest.raises(PermissionDeniedError):
        getattr(current_community_stats_service, method)(site.identity("outsider"))

"""Schemathesis against the served document: no 500, and every answer fits its schema."""

import os

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from ..asking import get

# Set these to search further.
EXAMPLES = int(os.environ.get("STATS_TEST_REQUESTS", "25"))
SEED = int(os.environ.get("STATS_TEST_SEED", "1"))
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]
# A made-up value of these is refused early, so each request is also sent without them.
MUST_EXIST = {"community_id", "repo_id", "community", "date", "owner", "accessor"}
MUST_EXIST |= {"country", "countries", "continent", "access_method"}
KINDS = ("aggregate", "timeseries", "breakdown")
OPERATIONS = [*((f"/stats/{kind}", "GET") for kind in KINDS), ("/stats", "POST")]


@pytest.fixture(scope="module")
def api(world):
    return schemathesis.openapi.from_wsgi("/api/stats/openapi.json", world.site.app)


def stats_of(site):
    document = get(site, "openapi.json").json
    body = document["paths"]["/stats"]["post"]["requestBody"]["content"]
    entries = body["application/json"]["schema"]["additionalProperties"]["oneOf"]
    return {entry["title"]: entry["properties"]["params"] for entry in entries}


def test_the_document_is_valid_and_knows_the_sites_own_breakdown(api, site):
    api.validate()
    stats = stats_of(site)
    assert len(stats) == 15
    assert "formats" in stats["community-explore-breakdown"]["properties"]["by"]["enum"]
    assert "community_id" not in stats["global-stats"]["properties"]


@pytest.mark.parametrize("mode", list(GenerationMode))
@pytest.mark.parametrize(("path", "method"), OPERATIONS)
def test_generated_requests_get_documented_answers(api, path, method, mode):
    statuses = set()

    @seed(SEED)
    @settings(
        max_examples=EXAMPLES,
        phases=[Phase.generate],
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(case=api[path][method].as_strategy(generation_mode=mode))
    def send(case):
        case.headers.pop("Authorization", None)
        statuses.add(case.call_and_validate(checks=CHECKS).status_code)
        if mode is GenerationMode.POSITIVE and method == "GET":
            case.query = {k: v for k, v in case.query.items() if k not in MUST_EXIST}
            statuses.add(case.call_and_validate(checks=CHECKS).status_code)

    send()
    assert (200 if mode is GenerationMode.POSITIVE else 400) in statuses


@pytest.mark.parametrize("kind", KINDS)
def test_answers_with_every_metric_fit_their_schema(api, site, kind):
    stat = stats_of(site)[f"community-explore-{kind}"]
    metrics = ",".join(stat["properties"]["metrics"]["items"]["enum"])
    query = {"metrics": metrics, "date": "2025-03", "compare": "year_over_year"}
    query |= {"by": "resource_types"} if kind == "timeseries" else {}
    # Review figures are for those who keep a community.
    headers = {"Authorization": f"Bearer {site.users['administrator'].token}"}
    query["community_id"] = "alpha"
    case = api[f"/stats/{kind}"]["GET"].Case(query=query, headers=headers)
    assert case.call_and_validate(checks=CHECKS).json()["results"]


def test_every_querys_answer_fits_its_schema(api, site):
    body = {}
    for name, params in stats_of(site).items():
        given_ = {
            "community_id": "alpha",
            "end_date": "2025-06-30",
            "granularity": "month",
        }
        own = {
            key: value for key, value in given_.items() if key in params["properties"]
        }
        body[name] = {"stat": name, "params": own}
    case = api["/stats"]["POST"].Case(body=body, media_type="application/json")
    assert case.call_and_validate(checks=CHECKS).json().keys() == body.keys()

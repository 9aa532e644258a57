"""One entry in the catalog is all that a new dimension or metric takes."""

from unittest.mock import patch

import pytest

from dev.reference import catalog as reference
from invenio_stats_dashboard.catalog import dimensions, metrics
from tests.explore.asking import ask, figure, get, ranking
from tests.ui.pages import dashboards

from .pages import examples

PHONE = "Mozilla/5.0 (Android 14; Mobile; rv:128.0) Gecko/128.0 Firefox/128.0"


@pytest.fixture
def with_the_examples():
    dimension, metric = (
        eval(code, vars(module).copy())
        for code, module in zip(
            examples("contributing", "python"), (dimensions, metrics), strict=True
        )
    )
    with (
        patch.dict(dimensions.FIXED, {dimension.name: dimension}),
        patch.dict(metrics.METRICS, {metric.name: metric}),
    ):
        yield


def test_a_new_dimension_is_captured_grouped_and_filtered(site, with_the_examples):
    record = site.deposit()
    site.view(record, times=2, agent=PHONE)
    site.view(record)
    site.run()

    assert ranking(site, "device", "unique_views") == [("mobile", 2), ("desktop", 1)]
    assert ask(site, "breakdown", by="device")["results"][0]["label"] == "Mobile"
    assert figure(site, "unique_views", device="Desktop") == 1
    refusal = get(site, "aggregate", device="tablet").json["message"]
    assert refusal == "device: 'tablet' is not one of mobile, desktop."
    command = ["community-stats", "explore", "aggregate", "--device", "mobile"]
    assert '"unique_views":2' in site.cli(*command).output.replace(" ", "")


def test_a_new_metric_is_counted(site, with_the_examples):
    record = site.deposit(files={"a.txt": 5})
    site.download(record, visitor="ann", country="DE")
    site.download(record, visitor="ann", country="DE")
    site.download(record, visitor="bob", country="JP")
    site.download(record)
    with site.settings(COMMUNITY_STATS_NETWORKS={"Campus": ["192.0.2.0/24"]}):
        site.run()

    both = ask(site, "aggregate", metrics="external_downloads,unique_downloads")
    assert both["results"] == {"external_downloads": 2, "unique_downloads": 3}
    assert figure(site, "external_downloads") == 2


def test_both_reach_the_api_document_the_manual_and_the_dashboard(
    site, with_the_examples
):
    document = site.api("GET", "/stats/openapi.json").json
    parameters = document["paths"]["/stats/aggregate"]["get"]["parameters"]
    by_name = {parameter["name"]: parameter for parameter in parameters}
    assert by_name["device"]["description"] == "`mobile` or `desktop`."
    assert "external_downloads" in by_name["metrics"]["schema"]["items"]["enum"]

    page = "".join(reference.blocks())
    assert "| `device` | Device |" in page
    assert "| `external_downloads` | External downloads |" in page

    (dashboard,) = dashboards(site.client().get("/stats"))
    (device,) = (own for own in dashboard["dimensions"] if own["name"] == "device")
    assert device["logs"] == ["view", "download", "metadata"]
    assert device["choices"] == {"mobile": "Mobile", "desktop": "Desktop"}
    assert (device["label"], device["offered"]) == ("Device", False)
    assert dashboard["metrics"][-1]["label"] == "External downloads"

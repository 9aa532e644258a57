"""What is missing from a month is said, so that no zero is taken for a lack of use."""

from contextlib import contextmanager
from unittest.mock import patch

import pytest

from invenio_stats_dashboard.aggregations.last_run import INDEXING
from invenio_stats_dashboard.aggregations.usage_aggregators import UsageAggregator
from invenio_stats_dashboard.events.indexer import SafeEventsIndexer, lock_name
from invenio_stats_dashboard.runtime.locks import Lease

from ..support.visits import DOWNLOADS, VIEWS
from .reports import WORLD, check_r51, codes, exceptions, figures, harvest, table

pytestmark = pytest.mark.keep_indices

MARCH, APRIL = "2025-03", "2025-04"
#: `pr_p1` always says that searches are not recorded.
NOTE = 0
REGULAR = {"access_method": "Regular"}


@contextmanager
def indexer_locked_out(site):
    with site.app.app_context():
        lease = Lease(lock_name("stats-record-view"))
        lease.acquire()
    try:
        with patch.object(SafeEventsIndexer, "patience", 0):
            yield
    finally:
        lease.release()


def test_a_month_waits_for_its_queued_events_and_earlier_ones_stay(site):
    def investigations():
        body = harvest(site, "pr", MARCH, APRIL, **REGULAR)
        return codes(body), {key[-1]: own[0] for key, own in figures(body).items()}

    record = site.deposit()
    site.view(record)
    site.run(at="2025-04-30 22:00")
    site.view(record, at="2025-04-30 23:00")
    with indexer_locked_out(site):
        step = site.run(at="2025-05-01 00:40")["steps"][INDEXING]
    assert "stay queued" in step["pending"]
    assert investigations() == ([3031], {MARCH: 1})
    with patch.object(SafeEventsIndexer, "run", side_effect=OSError):
        site.run(check=False, at="2025-05-01 01:40")
    assert investigations() == ([3031], {MARCH: 1})
    with patch.object(
        UsageAggregator, "run_together", autospec=True, side_effect=OSError
    ):
        site.run(check=False, at="2025-05-01 02:40")
    assert investigations() == ([3031], {MARCH: 1})
    header, _, rows = table(site, "pr", MARCH, APRIL, **REGULAR)
    assert header["Exceptions"].startswith("3031")
    assert [(row["Mar-2025"], row["Apr-2025"]) for row in rows] == [("1", "0")] * 2
    site.run(at="2025-05-01 03:40")
    assert investigations() == ([], {MARCH: 1, APRIL: 1})


def test_months_before_the_log_and_deleted_events_are_zeros_with_an_exception(site):
    def cells(begin, end):
        metric = {"metric_type": "Total_Item_Requests"}
        *_, (row,) = table(site, "pr", begin, end, **metric)
        return [value for name, value in row.items() if name.endswith("-2025")]

    record = site.deposit(files={"a.pdf": 9}, at="2025-02-10")
    for day in ("2025-03-15", "2025-04-15", "2025-06-15"):
        site.view(record, at=day)
        site.download(record)
    site.run(at="2025-07-01")
    assert cells("2025-01", "2025-06") == ["0", "0", "1", "1", "0", "1"]
    for report in ("pr", "pr_p1", "ir"):
        header, *_ = table(site, report, "2025-02", APRIL)
        assert "3032: Usage No Longer Available" in header["Exceptions"]
        assert "log of use begins in 2025-03" in header["Exceptions"]
    assert codes(harvest(site, "pr_p1", "2025-01")) == [NOTE, 3032]
    assert codes(harvest(site, "pr_p1", "2025-02")) == [NOTE, 3032]
    assert codes(harvest(site, "pr", "2025-02", APRIL, **REGULAR)) == [3032, 3040]
    assert "before 2025-03-15" in dict(exceptions(harvest(site, "pr_p1")))[3040]
    assert codes(harvest(site, "pr_p1", APRIL, "2025-06")) == [NOTE]

    site.search.indices.delete(f"{site.prefix}{VIEWS}-{APRIL}")
    body = harvest(site, "pr", APRIL, **REGULAR)
    assert "View events of 2025-04" in dict(exceptions(body))[3040]
    assert codes(harvest(site, "pr_p1", APRIL)) == [NOTE]
    site.search.indices.delete(f"{site.prefix}{DOWNLOADS}-{APRIL}")
    body = harvest(site, "pr", APRIL, **REGULAR)
    assert codes(body) == [3032]
    assert cells(APRIL, "2025-06") == ["0", "0", "1"]
    check_r51(body, "200_PR")


def test_a_type_that_was_only_viewed_has_no_zero_requests(site):
    site.view(site.deposit(), country="DE")
    site.run(at="2025-04-01")
    metrics = "Total_Item_Investigations|Total_Item_Requests"
    query = f"begin_date={MARCH}&end_date={MARCH}&metric_type={metrics}"
    query += "&attributes_to_show=Country_Code"
    for path in (f"sushi/r51/reports/pr?customer_id={WORLD}&", "counter/pr?"):
        response = site.api("GET", f"/stats/{path}{query}")
        assert b"|" in response.request.environ["QUERY_STRING"].encode()
        assert response.status_code == 200, response.text
        (row,) = response.json["Report_Items"][0]["Attribute_Performance"]
        assert row["Performance"] == {"Total_Item_Investigations": {MARCH: 1}}
    *_, rows = table(site, "pr", metric_type=metrics)
    assert [row["Metric_Type"] for row in rows] == ["Total_Item_Investigations"]
    check_r51(response.json, "200_PR")

"""A series query with no dates gives the whole history, as finely as it fits."""

from unittest.mock import patch

import pytest

from invenio_stats_dashboard.queries.base import Query
from invenio_stats_dashboard.queries.explore import queries


@pytest.fixture(scope="module")
def used_site(module_site):
    record = module_site.deposit(at="2025-01-01")
    for day in ("2025-01-01", "2025-02-10", "2025-03-31"):
        module_site.view(record, at=day)
    module_site.run()
    return module_site


ASKED = {"series": ["usage_deltas"], "subcounts": []}


# From 1 January to 31 March 2025 there are 90 days, 14 ISO weeks and 3 months.
@pytest.mark.parametrize(("limit", "length"), [(90, 90), (89, 14), (13, 3), (2, 1)])
def test_it_comes_at_the_finest_granularity_that_fits(used_site, limit, length):
    with used_site.settings(COMMUNITY_STATS_MAX_ANSWER_SIZE=limit):
        found = used_site.post("global-stats", **ASKED).json["answer"]["usage_deltas"]
    assert len(found) == length
    assert (found[0]["period_start"], found[-1]["period_end"]) == (
        "2025-01-01",
        "2025-03-31",
    )
    assert sum(own["totals"]["view"]["unique_count"] for own in found) == 3


@pytest.mark.parametrize(
    "named", [{"granularity": "day"}, {"start_date": "2025-01-01"}]
)
def test_a_named_granularity_or_date_is_never_changed(used_site, named):
    with used_site.settings(COMMUNITY_STATS_MAX_ANSWER_SIZE=89):
        response = used_site.post("global-stats", **ASKED, **named)
    assert response.status_code == 400
    assert "more than 89 documents" in response.json["message"]


def test_a_posted_question_is_parsed_once(used_site):
    with (
        patch.object(Query, "parse", autospec=True, side_effect=Query.parse) as series,
        patch.object(
            queries, "parse_question", wraps=queries.parse_question
        ) as explore,
    ):
        assert used_site.post("global-stats").status_code == 200
        assert used_site.post("community-explore-aggregate").status_code == 200
    assert (series.call_count, explore.call_count) == (1, 1)

"""The figures on a community's review requests."""

from unittest.mock import patch

import pytest
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_requests.proxies import current_requests_service as requests

from ..ui.pages import dashboards
from .asking import ask, csv_rows, figure, get, refusal

pytestmark = pytest.mark.keep_indices
ALL = "submissions,accepted,declined,waiting,review_days"


def prepared(site, community, at):
    """A draft whose community has been chosen, which makes its request."""
    draft = site.draft(at=at)
    review = {"type": "community-submission", "receiver": {"community": community}}
    records.review.update(site.identity("depositor"), draft.id, review)
    return draft


def submitted(site, draft, at):
    site.clock.set(at)
    return records.review.submit(
        site.identity("depositor"), draft.id, require_review=True
    ).id


def test_submissions_decisions_and_waits(site):
    physics, biology = (
        site.community("physics", at="2024-12-01"),
        site.community("biology"),
    )
    # Before the package came: made on 1 January, submitted on the 5th, accepted on the 11th.
    with site.without_hooks():
        old = submitted(site, prepared(site, physics, "2025-01-01"), "2025-01-05")
    site.decide(old, "accept", at="2025-01-11")
    noted = submitted(site, prepared(site, physics, "2025-01-12"), "2025-01-30")
    oldest = site.request_inclusion(site.deposit(), physics, at="2025-01-31")
    site.decide(noted, "decline", at="2025-02-03")
    quick = site.request_inclusion(site.deposit(), physics, at="2025-02-04")
    site.decide(quick, "accept", at="2025-02-05 00:00")
    cancelled = site.submit(site.draft(), physics, at="2025-02-10")
    site.clock.set("2025-02-11")
    requests.execute_action(site.identity("depositor"), cancelled, "cancel")
    prepared(site, physics, "2025-02-12")
    site.submit(site.draft(), biology, at="2025-03-01")

    own = {"user": "curator", "community_id": "physics", "metrics": ALL}
    answer = ask(site, "timeseries", interval="month", **own)
    assert [[*row.values()] for row in answer["results"]] == [
        ["2025-01-01", 3, 1, 0, 2, {"median": 10, "p90": 10}],
        ["2025-02-01", 2, 1, 1, 1, {"median": 2.25, "p90": 4}],
        ["2025-03-01", 0, 0, 0, 1, {"median": None, "p90": None}],
    ]
    assert answer["meta"]["reviews"] == {
        "waits_from_creation": 1,
        "oldest_open": {
            "url": f"{site.app.config['SITE_UI_URL']}/communities/physics/requests/{oldest}",
            "since": "2025-01-31T12:00:00Z",
            "from_creation": False,
        },
    }
    assert "from the request's creation" in answer["meta"]["warnings"][0]
    february = ask(site, "aggregate", date="2025-02-01,2025-02-04", **own)
    assert [*february["results"].values()] == [1, 0, 1, 2, {"median": 4, "p90": 4}]
    assert february["meta"]["warnings"] == []
    header, row = csv_rows(
        get(site, "aggregate", period="all", format="csv", **own).data
    )
    assert header[4:6] == ["review_days_median", "review_days_p90"] and row[4:6] == [
        "4.0",
        "10.0",
    ]
    assert figure(site, "waiting", "administrator") == 2

    # No grouping or filter applies, so no figure can be tied to a person.
    assert ask(site, "breakdown", by="owner", **own)["results"] == []
    assert set(ask(site, "aggregate", q="test", **own)["results"].values()) == {None}
    for user, scope in (
        (None, "physics"),
        ("depositor", "physics"),
        ("curator", "global"),
    ):
        refusal(site, "aggregate", 403, user, community_id=scope, metrics="accepted")
    for user, is_offered in (("curator", True), ("outsider", False), (None, False)):
        (settings,) = dashboards(site.client(user).get("/communities/physics/stats"))
        assert (
            "review" in [tab["name"] for tab in settings["layout"]["tabs"]]
        ) is is_offered


def test_a_failure_of_ours_does_not_stop_a_submission(site):
    physics = site.community("physics")
    with patch("celery.app.task.Task.apply_async") as send:
        send.side_effect = lambda args=(), *_, **how: (
            1 / 0 if how.get("retry") is False else None
        )
        site.submit(site.draft(), physics)
    answer = ask(
        site, "aggregate", "curator", community_id="physics", metrics="waiting"
    )
    assert answer["results"] == {"waiting": 1}
    assert answer["meta"]["reviews"]["oldest_open"]["from_creation"]

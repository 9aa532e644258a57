"""Through restarts, kills and evictions, a deployed site counts each visit once."""

from collections import Counter

import pytest

from .cache import ANSWER, INDEXER_LOCK, RUN_LOCK, SALT

#: What nginx says, or the visitor sees, when uWSGI is dead.
CUT_OFF = {502, None}


@pytest.mark.parametrize("granularity", ["day", "month"])
def test_the_figures_are_the_models(story, granularity):
    for scope in story.world.scopes:
        assert story.world.differences(story.stack, scope, granularity) == []


def test_one_visit_less_would_be_noticed(story, monkeypatch):
    monkeypatch.setattr(story.world.model, "hits", story.world.model.hits[1:])
    assert story.world.differences(story.stack, "global")


def test_each_answered_request_is_stored_once_and_no_other_twice(story):
    stored, visits = story.world.times_stored(), story.visitors.visits
    assert [v for v in visits if v.is_answered and stored[v.referrer] != 1] == []
    assert [v for v in visits if stored[v.referrer] > 1] == []
    assert stored.keys() <= {visit.referrer for visit in visits}
    cut_off = [visit for visit in visits if not visit.is_answered]
    print(
        f"{len(visits) - len(cut_off)} answered, {len(cut_off)} not, of which "
        f"{sum(stored[visit.referrer] for visit in cut_off)} left an event."
    )


def test_requests_fail_only_for_want_of_a_web_server(story):
    statuses = {visit.status for visit in story.visitors.visits}
    assert statuses - CUT_OFF == {200}
    assert statuses & CUT_OFF
    readings = {each for each in story.visitors.readings if each[1] not in CUT_OFF}
    assert readings == {("page", 200), ("API", 200)}


def test_nginx_sent_the_files_of_both_applications(story):
    downloads = [visit for visit in story.visitors.answered() if visit.file]
    assert {visit.path.split("/")[1] for visit in downloads} == {"api", "records"}
    assert [visit for visit in downloads if not visit.is_sent_by_nginx] == []


def test_some_visitors_came_again(story):
    """Otherwise visits, sessions and visitors would all be the same figure."""
    visits = Counter((v.address, v.path) for v in story.visitors.answered())
    assert max(visits.values()) > 1


@pytest.mark.parametrize("key", [RUN_LOCK, INDEXER_LOCK, ANSWER, SALT])
def test_redis_evicted(story, key):
    assert story.cache.evictions(key)

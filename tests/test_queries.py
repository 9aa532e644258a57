"""`POST /api/stats`: the ten queries, their parameters and their refusals."""

import pytest

from .support.compare import counts_only, items, records, views

KEYS = {
    "community-record-delta-created": "record_deltas_created",
    "community-record-delta-added": "record_deltas_added",
    "community-record-delta-published": "record_deltas_published",
    "community-record-snapshot-created": "record_snapshots_created",
    "community-record-snapshot-added": "record_snapshots_added",
    "community-record-snapshot-published": "record_snapshots_published",
    "community-usage-delta": "usage_deltas",
    "community-usage-snapshot": "usage_snapshots",
}
MARKUP = '<script>"a", =1+1 冰'


@pytest.fixture(scope="module")
def world(module_site):
    """One record since Saturday 29 March, viewed on three days; the last run on 2 April."""
    site = module_site
    site.alpha, site.empty = site.community("alpha"), site.community("empty")
    record = site.deposit(
        [site.alpha],
        files={"a.pdf": 5},
        languages=["deu"],
        subjects=["subject-1", MARKUP],
        rights=["cc0-1.0"],
        funders=["funder-1"],
        affiliations=["org-1"],
        formats=["tape"],
        at="2025-03-29",
    )
    for day, times in (("2025-03-30", 1), ("2025-03-31", 2), ("2025-04-01", 4)):
        site.view(record, times=times, at=day)
    site.run(at="2025-04-02")
    site.clock.set("2025-04-04")
    return site


@pytest.mark.parametrize("stat", KEYS)
def test_a_series_has_one_document_a_day_and_is_part_of_the_composite(world, stat):
    span = "2025-03-28", "2025-03-31"
    days = world.read(stat, "alpha", *span)
    key = "period_start" if "delta" in stat else "snapshot_date"
    assert [day[key] for day in days] == [f"2025-03-{n}" for n in (28, 29, 30, 31)]
    for day in days:
        assert day["community_id"] == world.alpha
        assert day["timestamp"] and day["updated_timestamp"] and day["subcounts"]
    composite = world.read("community-stats", world.alpha, *span)
    assert set(composite) == set(KEYS.values())
    assert composite[KEYS[stat]] == days


def test_global_stats_needs_no_parameter_and_gives_the_whole_history(world):
    answer = world.api("POST", "/stats", json={"all": {"stat": "global-stats"}}).json[
        "all"
    ]
    assert answer == world.read("community-stats", "global")
    days = answer["record_snapshots_created"]
    assert (days[0]["snapshot_date"], records(days[0])) == ("2025-03-29", 1)
    assert sum(views(day) or 0 for day in answer["usage_deltas"]) == 7


def test_several_queries_share_one_request(world):
    params = {"start_date": "2025-04-01", "end_date": "2025-04-01"}
    body = {
        slug: {
            "stat": "community-usage-snapshot",
            "params": {"community_id": slug, **params},
        }
        for slug in ("alpha", "empty")
    }
    answer = world.api("POST", "/stats", json=body).json
    assert {slug: views(day) for slug, (day,) in answer.items()} == {
        "alpha": 7,
        "empty": 0,
    }


def test_the_service_returns_what_the_api_does(world):
    span = "2025-03-30", "2025-04-01"
    from_service = world.call("read_stats", "alpha", *span, granularity="month")
    from_api = world.read("community-stats", "alpha", *span, granularity="month")
    assert counts_only(from_service) == counts_only(from_api)


@pytest.mark.parametrize(
    ("granularity", "buckets"),
    [
        ("week", [("03-28", "03-30", 1), ("03-31", "04-01", 6)]),
        ("month", [("03-28", "03-31", 3), ("04-01", "04-01", 4)]),
        ("quarter", [("03-28", "03-31", 3), ("04-01", "04-01", 4)]),
        ("year", [("03-28", "04-01", 7)]),
    ],
)
def test_buckets_are_clipped_to_the_range(world, granularity, buckets):
    query = {"start": "2025-03-28", "end": "2025-04-01", "granularity": granularity}
    deltas = world.read("usage-delta", **query)
    assert [
        (d["period_start"][5:], d["period_end"][5:], views(d)) for d in deltas
    ] == buckets
    assert views(deltas[0], "unique_records") == 1
    assert items(deltas[0], "by_formats")["tape"]["view"]["unique_records"] is None
    snapshots = world.read("usage-snapshot", **query)
    assert [s["snapshot_date"] for s in snapshots] == [d["period_end"] for d in deltas]
    assert views(snapshots[-1]) == 7


def test_a_bucket_is_partial_or_pending_as_far_as_the_runs_have_come(world):
    query = {"start": "2025-03-01", "end": "2025-05-31", "granularity": "month"}
    march, april, may = world.read("usage-delta", **query)
    assert not march.get("partial") and not march.get("pending")
    assert (april["partial"], april["period_end"], views(april)) == (
        True,
        "2025-04-02",
        4,
    )
    assert may["pending"] is True
    assert set(may["totals"]["download"].values()) == {None}
    pending = world.day("record-snapshot-added", day="2025-04-03")
    assert pending["total_records"] == {"metadata_only": None, "with_files": None}


def test_series_and_subcounts_choose_what_is_sent(world):
    series = ["usage_deltas", "record_snapshots_added"]
    answer = world.read("community-stats", series=series, subcounts=["by_subjects"])
    assert {name: list(days[0]["subcounts"]) for name, days in answer.items()} == {
        "usage_deltas": ["by_subjects"],
        "record_snapshots_added": ["top_subjects"],
    }
    bare = world.day("usage-snapshot", day="2025-04-01", subcounts=[])
    assert (bare["subcounts"], views(bare)) == ({}, 7)


@pytest.mark.parametrize(
    ("stat", "day"),
    [("record-delta-added", "2025-03-29"), ("usage-delta", "2025-03-30")],
)
def test_items_have_their_vocabularys_label_or_their_own_text(world, stat, day):
    labels = {
        item["id"]: item["label"]["en"]
        if isinstance(item["label"], dict)
        else item["label"]
        for found in world.day(stat, day=day)["subcounts"].values()
        for item in found
    }
    expected = {
        "dataset": "Dataset",
        "deu": "German",
        "cc0-1.0": "CC0 1.0",
        "subject-1": "Glaciers",
        "funder-1": "Example Foundation",
        "org-1": "Example University",
        "tape": "tape",
        MARKUP: MARKUP,
    }
    assert {id_: labels[id_] for id_ in expected} == expected


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"community_id": None}, "community_id"),
        ({"community_id": ""}, "community_id"),
        ({"community_id": 7}, "community_id"),
        ({"community_id": ["alpha"]}, "community_id"),
        ({"start_date": "yesterday"}, "start_date"),
        ({"start_date": 20250301}, "start_date"),
        ({"end_date": "2025-02-30"}, "end_date"),
        ({"start_date": "2025-04-02", "end_date": "2025-04-01"}, "start_date"),
        ({"granularity": "fortnight"}, "granularity"),
        ({"granularity": ["day"]}, "granularity"),
        ({"series": ["gossip"]}, "gossip"),
        ({"series": [{}]}, "series"),
        ({"subcounts": ["by_colours"]}, "by_colours"),
        ({"subcounts": 3}, "subcounts"),
        ({"colour": "red"}, "colour"),
        ({"self": "red"}, "self"),
        ({"identity": "system"}, "identity"),
        ({"start_date": "0001-01-01", "end_date": "9999-12-31"}, "granularity"),
    ],
)
def test_a_bad_parameter_is_a_400_that_names_it(world, params, cause):
    body = {
        "q": {"stat": "community-stats", "params": {"community_id": "global", **params}}
    }
    response = world.api("POST", "/stats", json=body)
    assert response.status_code == 400
    assert cause in response.json["message"]


@pytest.mark.parametrize("stat", [*KEYS, "community-stats", "global-stats"])
def test_community_id_is_required_except_where_it_is_refused(world, stat):
    params = {"community_id": "alpha"} if stat == "global-stats" else {}
    response = world.post(stat, **params)
    assert response.status_code == 400
    assert "community_id" in response.json["message"]


@pytest.mark.parametrize(
    "body",
    [
        "{",
        "[]",
        '"text"',
        '{"q": 1}',
        '{"q": {}}',
        '{"q": {"stat": ["global-stats"]}}',
        '{"q": {"stat": "no-such-stat"}}',
        '{"q": {"stat": "global-stats", "params": []}}',
        '{"q": {"stat": "global-stats", "params": "all"}}',
    ],
)
def test_a_malformed_body_is_a_400(world, body):
    response = world.api("POST", "/stats", data=body, content_type="application/json")
    assert response.status_code == 400
    assert response.json["message"]


@pytest.mark.parametrize("name", ["al\x00pha", "al*", "a" * 5000, "\ud800"])
def test_an_impossible_community_name_is_refused(world, name):
    assert world.post("community-stats", community_id=name).status_code in (400, 404)


@pytest.mark.parametrize("day", ["0001-01-01", "9999-12-31"])
@pytest.mark.parametrize("granularity", ["day", "week", "quarter", "year"])
def test_the_ends_of_the_calendar_are_no_server_error(world, day, granularity):
    params = {"start_date": day, "end_date": day, "granularity": granularity}
    assert world.post("global-stats", **params).status_code in (200, 400)


def test_the_hosts_own_queries_stay_closed(world):
    assert world.post("record-view", recid="any").status_code == 401

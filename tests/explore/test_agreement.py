"""On generated histories, explore agrees with the model and with the daily series."""

import os
from datetime import date, timedelta

from hypothesis import HealthCheck, Phase, assume, given, seed, settings
from hypothesis import strategies as st

from tests.support.history import Player, histories

from . import model as oracle
from .asking import ask

# A history takes several seconds. Set these to search further.
EXAMPLES = int(os.environ.get("STATS_TEST_HISTORIES", "1"))
SEED = int(os.environ.get("STATS_TEST_SEED", "1"))
METRICS = ",".join(oracle.USAGE + oracle.FLOWS + oracle.STOCKS)
BASES = ("created", "added", "published")
BREAKDOWNS = ("subjects", "file_types", "countries", "access_statuses", "affiliations")

shares = st.tuples(st.floats(0, 1), st.floats(0, 1)).map(sorted)


def both(classes):
    return classes["metadata_only"] + classes["with_files"]


def assert_agrees_with_the_series(site, model, scope, basis, question, interval):
    first, last = question["date"].split(",")
    rows = ask(site, "timeseries", interval=interval, **question)["results"]
    stored = site.read("stats", scope, first, last, granularity=interval, subcounts=[])
    keys = ("usage_deltas", f"record_deltas_{basis}", f"record_snapshots_{basis}")
    for row, used, delta, snapshot in zip(rows, *map(stored.get, keys), strict=True):
        days = [date.fromisoformat(used[key]) for key in ("period_start", "period_end")]
        assert row == {
            "date": str(days[0]),
            **oracle.figures(model, scope, basis, *days),
        }
        doubles = [
            h for h in model.hits_in(scope, *days) if oracle.is_double_click(model, h)
        ]
        for kind, totals in used["totals"].items():
            own = [h for h in doubles if bool(h.file) == (kind == "download")]
            assert row[f"unique_{kind}s"] == totals["unique_count"]
            assert row[f"total_{kind}s"] == totals["total_events"] - len(own)
        assert row["download_volume"] == used["totals"]["download"]["total_volume"]
        assert [row[name] for name in oracle.FLOWS + oracle.STOCKS] == [
            both(delta["records"]["added"]),
            delta["files"]["added"]["file_count"],
            delta["files"]["added"]["data_volume"],
            delta["uploaders"],
            both(snapshot["total_records"]),
            snapshot["total_files"]["file_count"],
            snapshot["total_files"]["data_volume"],
            snapshot["total_uploaders"],
        ]


def assert_groupings_agree(site, model, scope, basis, question, by):
    days = [date.fromisoformat(day) for day in question["date"].split(",")]
    expected = oracle.rows(model, scope, basis, *days, by, "unique_views")
    question = question | {"by": by, "sort": "unique_views"}
    answer = ask(site, "breakdown", **question)
    rows, unlisted = answer["results"], answer["meta"]["unlisted"]
    assert unlisted == oracle.unlisted(model, scope, basis, *days, by, expected)
    assert [{k: v for k, v in row.items() if k != "label"} for row in rows] == expected
    for row in ask(site, "timeseries", pageSize=2, **question)["results"]:
        day, item = date.fromisoformat(row.pop("date")), (by, row.pop("id"))
        del row["label"]
        assert row == oracle.figures(model, scope, basis, day, day, item)


@seed(SEED)
@settings(
    max_examples=EXAMPLES,
    phases=[Phase.generate],
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(history=histories, ranges=st.lists(shares, min_size=9, max_size=9))
def test_explore_the_model_and_the_series_agree(site, history, ranges):
    # Hypothesis always begins with its simplest history, which shows little.
    assume(len({turn.action[0] for turn in history}) > 3)
    site.reset()
    with site.settings(COMMUNITY_STATS_PAGE_SIZE=25):
        player = Player(site, limit=20)
        for turn in history:
            player.play(turn)
            if turn.run:
                site.run()
        site.aggregate()
        model, today = player.model, site.clock.now.date()
        start = date(2024, 12, 28)
        scopes = ("global", *player.communities.values())
        cases = [(scope, basis) for scope in scopes for basis in BASES]
        for n, ((scope, basis), own) in enumerate(zip(cases, ranges, strict=True)):
            first, last = (
                start + timedelta(round(s * (today - start).days)) for s in own
            )
            asked = {"community_id": scope, "basis": basis, "metrics": METRICS}
            part, whole = (
                asked | {"date": d} for d in (f"{first},{last}", f"{start},{today}")
            )
            totals = ask(site, "aggregate", **part)["results"]
            assert totals == oracle.figures(model, scope, basis, first, last)
            assert_agrees_with_the_series(site, model, scope, basis, whole, "day")
            interval = ("week", "month", "quarter", "year")[n % 4]
            assert_agrees_with_the_series(site, model, scope, basis, part, interval)
            by = BREAKDOWNS[n % len(BREAKDOWNS)]
            assert_groupings_agree(site, model, scope, basis, whole, by)

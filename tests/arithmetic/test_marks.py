"""Repeats and double clicks, against a comparison of every hit with every other."""

from itertools import pairwise
from random import Random

import pytest

from invenio_stats_dashboard.counting.repeats import Hit, marks_of

from .histories import SEEDS, for_seeds

THINGS = {"repeat": "item", "record_repeat": "record", "parent_repeat": "parent"}


def hit(second, visitor="v", item="p1a", id_=""):
    """An item's name is its work's letter, its version's number and its file's letter."""
    session = f"{visitor} {second // 3600}"
    return Hit(second, id_, item, item[:2], item[0], visitor, session)


def crowded_day(seed):
    random, second, hits = Random(seed), 3400, []
    for number in range(30):
        second += random.choice([0, 1, 10, 15, 29, 30, 31])
        item = random.choice(["p1a", "p1a", "p1b", "p2a", "q1a"])
        hits.append(hit(second, random.choice("uv"), item, f"{number:02}"))
    return hits


def expected_marks(hits, this):
    session = [h for h in hits if h < this and h.session == this.session]
    for mark, thing in THINGS.items():
        if getattr(this, thing) in {getattr(h, thing) for h in session}:
            yield mark
    if any(h.second - this.second <= 30 for h in again(hits, this)):
        yield "double_click"


def again(hits, this):
    return [
        h for h in hits if h > this and (h.visitor, h.item) == (this.visitor, this.item)
    ]


@for_seeds()
def test_each_hit_has_the_marks_that_its_neighbours_give_it(seed):
    hits = crowded_day(seed)
    expected = [sorted(expected_marks(hits, this)) for this in hits]
    assert [sorted(marks) for marks in marks_of(hits)] == expected


@pytest.mark.parametrize(
    ("seconds", "kept"),
    [
        ([0, 30], [30]),
        ([0, 31], [0, 31]),
        ([0, 30, 60, 90], [90]),
        ([0, 30, 61, 91], [30, 91]),
        ([3590, 3620], [3620]),
    ],
)
def test_only_the_last_of_clicks_within_thirty_seconds_stays(seconds, kept):
    marked = zip(seconds, marks_of([hit(s) for s in seconds]), strict=True)
    assert [second for second, marks in marked if "double_click" not in marks] == kept


def test_the_days_hold_the_hard_cases():
    def cases(hits):
        for this in hits:
            own = [this, *again(hits, this)[:2]]
            gaps = [b.second - a.second for a, b in pairwise(own)]
            yield from gaps[:1]
            if len(gaps) == 2 and max(gaps) <= 30 < sum(gaps):
                yield "chain"
            if gaps and gaps[0] <= 30 and this.session != own[1].session:
                yield "across the hour"

    found = [set(cases(crowded_day(seed))) for seed in SEEDS]
    for case in (0, 30, 31, "chain", "across the hour"):
        assert sum(case in own for own in found) >= 5, case

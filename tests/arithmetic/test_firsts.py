"""However days come, go and are counted again, the deltas end as those of one pass."""

from collections import Counter
from copy import copy
from random import Random

from .driver import UsageCounter, count_usage, usage_in_one_pass
from .histories import SEEDS, days_of_use, for_seeds, usage_history


def with_hits(model, hits):
    other = copy(model)
    other.hits = hits
    return other


@for_seeds(SEEDS[:30])
def test_days_may_be_counted_in_any_order_and_twice(seed):
    model, random, counter = usage_history(seed), Random(seed), UsageCounter()
    days = days_of_use(model) * 2
    random.shuffle(days)
    while days:
        counter.count(model, {days.pop() for _ in range(min(3, len(days)))})
    assert counter.deltas == usage_in_one_pass(seed)[0]


def change_some_days(seed):
    """Drop some hits and bring them back; give the other days that each step reached."""
    model, random, counter = usage_history(seed), Random(seed), UsageCounter()
    counter.count(model, days := days_of_use(model))
    changed = set(random.sample(days, min(2, len(days))))
    kept = [
        h for h in model.hits if h.time.date() not in changed or random.random() < 0.4
    ]
    fewer = with_hits(model, kept)
    inherited = counter.count(fewer, changed)
    assert counter.deltas == count_usage(fewer)[0]
    displaced = counter.count(model, changed)
    assert counter.deltas == usage_in_one_pass(seed)[0]
    return inherited, displaced


def test_a_first_moves_to_a_later_day_when_its_hit_goes_and_back_when_that_returns():
    reached = Counter()
    for seed in SEEDS[:40]:
        inherited, displaced = change_some_days(seed)
        reached.update(inherited=bool(inherited), displaced=bool(displaced))
    assert min(reached.values()) >= 10, reached

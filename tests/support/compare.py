"""Holding the API's answers to the model's, and short ways to read an answer."""

from datetime import date, timedelta
from itertools import groupby

BASES = ("created", "added", "published")
BUCKET_OF = {
    "day": lambda day: day,
    "week": lambda day: day.isocalendar()[:2],
    "month": lambda day: (day.year, day.month),
    "quarter": lambda day: (day.year, (day.month - 1) // 3),
    "year": lambda day: day.year,
}
UNCOUNTED = {"community_id", "timestamp", "updated_timestamp", "label"}


def buckets(start, end, granularity):
    """The first and last day of each bucket, clipped to the range."""
    first, last = date.fromisoformat(start), date.fromisoformat(end)
    days = [first + timedelta(n) for n in range((last - first).days + 1)]
    groups = [list(group) for _, group in groupby(days, BUCKET_OF[granularity])]
    return [(group[0], group[-1]) for group in groups]


def expected(model, scope, start, end, granularity):
    """The model's answer to `community-stats`."""
    spans, rolled_up = buckets(start, end, granularity), granularity != "day"
    answer = {
        "usage_deltas": [model.usage_delta(scope, *s, rolled_up) for s in spans],
        "usage_snapshots": [model.usage_snapshot(scope, last) for _, last in spans],
    }
    for basis in BASES:
        answer[f"record_deltas_{basis}"] = [
            model.record_delta(scope, basis, *span) for span in spans
        ]
        answer[f"record_snapshots_{basis}"] = [
            model.record_snapshot(scope, basis, last) for _, last in spans
        ]
    return answer


def counts_only(value):
    """An answer without its labels and times of writing.

    Lists that mix views and downloads have no single rank, and go in order of id.
    """
    if isinstance(value, list):
        return [counts_only(item) for item in value]
    if not isinstance(value, dict):
        return value
    kept = {
        key: counts_only(item)
        for key, item in value.items()
        if key not in UNCOUNTED and (key, item) not in FALSE_FLAGS
    }
    if "totals" in kept:
        for items in (kept.get("subcounts") or {}).values():
            if isinstance(items, list):
                items.sort(key=lambda item: item["id"])
    return kept


FALSE_FLAGS = [("pending", False), ("partial", False)]


def differences(want, got, path=""):
    """One line for each place where two answers differ."""
    if isinstance(want, dict) and isinstance(got, dict):
        for key in sorted(want.keys() | got.keys()):
            pair = want.get(key, "<absent>"), got.get(key, "<absent>")
            yield from differences(*pair, f"{path}.{key}")
    elif isinstance(want, list) and isinstance(got, list):
        if _names(want) != _names(got):
            yield f"{path}: expected {_names(want)}, got {_names(got)}"
        else:
            for name, *pair in zip(_names(want), want, got, strict=True):
                yield from differences(*pair, f"{path}[{name}]")
    elif want != got:
        yield f"{path}: expected {want}, got {got}"


def _names(items):
    return [
        i.get("id") or i.get("snapshot_date") or i.get("period_start") for i in items
    ]


def assert_agrees(site, model, scope, start, end, granularity="day"):
    got = site.read("community-stats", scope, start, end, granularity=granularity)
    want = expected(model, scope, start, end, granularity)
    lines = list(differences(want, counts_only(got)))
    assert not lines, f"{len(lines)} in {scope} by {granularity}:\n" + "\n".join(
        lines[:12]
    )


def views(document, figure="total_events"):
    return document["totals"]["view"][figure]


def downloads(document, figure="total_events"):
    return document["totals"]["download"][figure]


def records(snapshot):
    return sum(snapshot["total_records"].values())


def items(document, subcount):
    """A subcount's items by id, in the answer's order."""
    return {item["id"]: item for item in document["subcounts"][subcount]}

"""A checkpoint of the usage totals goes on as if there had been no break."""

from datetime import date

import pytest

from invenio_stats_dashboard.counting.numbering import EVERYTHING
from invenio_stats_dashboard.counting.repeats import Hit
from invenio_stats_dashboard.counting.usage_deltas import count_day
from invenio_stats_dashboard.counting.usage_snapshots import RunningTotals


def add_views(totals, scopes_and_records):
    """Give each scope's snapshot after a day with one view of each record."""
    name_table = totals.name_table
    values = (name_table.values[EVERYTHING],)
    views = [
        Hit(
            0,
            id_,
            id_,
            id_,
            id_,
            "v",
            "s",
            scopes=(name_table.scopes[scope],),
            values=values,
        )
        for scope, record in scopes_and_records
        for id_ in [str(record)]
    ]
    counts = count_day(name_table, views, [])
    totals.add(counts)
    made = totals.documents(date(2025, 3, 1), counts)
    return {document["community_id"]: document["totals"] for document in made}


@pytest.mark.parametrize("records", [2, 255, 256, 257, 65_535, 65_536, 65_537])
def test_records_are_still_told_apart_where_their_numbers_need_another_byte(records):
    before, after, last = RunningTotals((), 5), RunningTotals((), 5), records - 1
    add_views(before, [*(("a", n) for n in range(records)), ("b", 0), ("c", last)])
    after.load(before.dumps())
    found = add_views(after, [(scope, n) for scope in "abc" for n in (0, last, "new")])
    distinct = {scope: own["view"]["unique_records"] for scope, own in found.items()}
    assert distinct == {"a": records + 1, "b": 3, "c": 3}

"""Keeps each work's firsts in OpenSearch, and finds the other days that a change reaches."""

import base64
from collections.abc import Collection, Iterable
from datetime import date
from functools import cache

import numpy as np

from ..counting.distinct import Numbers, unique
from ..counting.firsts import FIRST, FirstFinder, Merged
from ..counting.hit_table import HitTable
from ..counting.usage_deltas import DELTAS
from ..events import usage_log
from ..events.completeness import short_days
from ..events.recounts import note_days
from ..opensearch import state
from ..opensearch.bulk import BulkWriter, action, write
from ..opensearch.client import aggregate, ahead, each_hit, get_many, refresh
from ..opensearch.dsl import any_of, where
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import digest, today


def first_day() -> date | None:
    found = aggregate(prefixed(names.FIRSTS), where(), day={"min": {"field": "days"}})
    return date.fromordinal(int(day)) if (day := found["day"].get("value")) else None


def read(table: HitTable, works: Iterable[int]) -> dict[int, np.ndarray]:
    """Give the stored firsts of some of a table's works, by their numbers."""
    numbers = {digest(table.names.works.names[work]): work for work in works}
    return {
        numbers[id_]: np.frombuffer(base64.b64decode(own["firsts"]), FIRST)
        for id_, own in get_many(prefixed(names.FIRSTS), list(numbers)).items()
    }


def replace(
    table: HitTable, days: Collection[date], known: Numbers | None
) -> tuple[set[date], list[str]]:
    """Store these days' firsts; give the days to count again, and the notes that name them."""
    index, works = prefixed(names.FIRSTS), table.names.works
    refresh(index)
    # A work may have had a first on these days, and no longer a hit.
    had_one = {
        "query": any_of("days", [*map(date.toordinal, days)]),
        "_source": ["work"],
    }
    for hit in each_hit(index, had_one):
        works[hit["_source"]["work"]]
    fixed_days = cache(short_days)
    finder = FirstFinder(table, days, fixed_days, known)
    again, spared, notes = set[date](), set[date](), []
    with BulkWriter() as bulk:
        for hits, stored in ahead((h, read(table, w)) for w, h in finder.groups()):
            merged = finder.merge(hits, stored)
            if merged.bereft:
                merged.displaced.update(_heirs(merged, works.names, fixed_days()))
            notes += note_days(merged.displaced.difference(days, again))
            again |= merged.displaced.difference(days)
            if waits_for := sorted(map(str, merged.spared - spared)):
                # Should their events come back, these days get the firsts after all.
                write([state.recount_note(DELTAS, days, waits_for=waits_for)[1]])
                spared |= merged.spared
            for work, own in merged.works.items():
                bulk.add(_save_action(index, works.names[work], own))
    return again, notes


def _heirs(merged: Merged, works: list[str], fixed: set[date]) -> set[date]:
    """Give the days that may inherit a first: those on which its work was used later."""
    lost = set(merged.bereft.values())
    # A fixed day has kept its firsts even from earlier hits.
    since = (
        usage_log.plausibly_dated()
        if lost & fixed
        else usage_log.between(min(lost), today())
    )
    own = any_of("parent_recid", [works[work] for work in merged.bereft])
    return usage_log.events_by_day(where(own, since), *usage_log.KINDS).keys() - fixed


def _save_action(index: str, work: str, firsts: np.ndarray) -> bytes:
    if not len(firsts):
        return action("delete", index, digest(work))
    packed = base64.b64encode(firsts.tobytes()).decode()
    body = {"work": work, "days": unique(firsts["day"]), "firsts": packed}
    return action("index", index, digest(work), body)

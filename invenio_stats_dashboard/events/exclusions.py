"""Rules that take a visitor's or a record's events out of every figure.

A rule changes no event. Runs apply the rules to whatever they read, so one also holds
for events that arrive later, and a rule that is undone leaves no trace in the figures.
"""

import uuid
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, TypedDict

from ..opensearch import state
from ..opensearch.bulk import write
from ..opensearch.client import refresh
from ..opensearch.dsl import either, where
from ..opensearch.install import ensure_templates
from ..settings import earliest_event_day
from ..utils import Json, as_day, now, optional_day, today
from . import usage_log
from .recounts import note_days

VISITOR, RECORD = "visitor_id", "record_id"

_KIND = "exclusion"
#: A record's id may be a parent's, which stands for all its versions.
_EVENT_FIELDS = {VISITOR: ("visitor_id",), RECORD: ("recid", "parent_recid")}


class Rule(TypedDict):
    id: str
    #: ``VISITOR`` or ``RECORD``, and that one's id.
    field: str
    value: str
    start_date: str | None
    end_date: str | None
    reason: str
    by: str
    at: str
    undone_by: str | None
    undone_at: str | None
    undone_reason: str | None


def all_rules() -> list[Rule]:
    """List every rule ever made, oldest first; one that was undone says when."""
    rules = [found["rule"] for found in state.read_kind(_KIND).values()]
    return sorted(rules, key=lambda rule: (rule["at"], rule["value"]))


class Rules:
    """Some rules, in a form that is quick to ask."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self._spans: dict[tuple[str, str], list[tuple[date, date]]] = defaultdict(list)
        for rule in rules:
            first, last = _days(rule)
            self._spans[rule["field"], rule["value"]].append((first, last))

    def on(self, day: date) -> tuple[set[str], set[str]]:
        """Give the visitors, and the records and parents, that are excluded on a day."""
        found: dict[str, set[str]] = {VISITOR: set(), RECORD: set()}
        for (field, value), spans in self._spans.items():
            if any(first <= day <= last for first, last in spans):
                found[field].add(value)
        return found[VISITOR], found[RECORD]

    def covers(self, event: Mapping[str, Any]) -> bool:
        return any(
            first <= as_day(event["timestamp"]) <= last
            for field, names in _EVENT_FIELDS.items()
            for name in names
            for first, last in self._spans.get((field, event.get(name, "")), ())
        )


def rules_in_force() -> Rules:
    return Rules(rule for rule in all_rules() if not rule["undone_at"])


def new_rule(
    field: str, value: str, first: date | None, last: date | None, reason: str, by: str
) -> Rule:
    return {
        "id": uuid.uuid4().hex,
        "field": field,
        "value": value,
        "start_date": first.isoformat() if first else None,
        "end_date": last.isoformat() if last else None,
        "reason": reason,
        "by": by,
        "at": now().isoformat(timespec="seconds"),
        "undone_by": None,
        "undone_at": None,
        "undone_reason": None,
    }


def undone(rule: Rule, reason: str, by: str) -> Rule:
    moment = now().isoformat(timespec="seconds")
    return rule | {"undone_by": by, "undone_at": moment, "undone_reason": reason}


def save(rules: list[Rule]) -> list[int]:
    """Store new or undone rules, and count the stored events that each is about."""
    ensure_templates()
    # Before, in case we die; after, in case a run took the first note too early.
    _note(rules)
    write(
        state.save_action(f"{_KIND}:{rule['id']}", {"kind": _KIND, "rule": rule})
        for rule in rules
    )
    return _note(rules)


def _note(rules: list[Rule]) -> list[int]:
    refresh(usage_log.alias())
    found = [usage_log.events_by_day(_matching(rule)) for rule in rules]
    note_days({day for by_day in found for day in by_day})
    return [sum(by_day.values()) for by_day in found]


def _days(rule: Rule) -> tuple[date, date]:
    first, last = optional_day(rule["start_date"]), optional_day(rule["end_date"])
    return first or date.min, last or date.max


def _matching(rule: Rule) -> Json:
    first, last = _days(rule)
    named = either(
        *({"term": {f: rule["value"]}} for f in _EVENT_FIELDS[rule["field"]])
    )
    days = usage_log.between(max(first, earliest_event_day()), min(last, today()))
    return where(named, days)

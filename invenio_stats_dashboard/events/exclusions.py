"""Rules that take the events of a visitor, record, referrer or country out of every figure.

A rule changes no event. Runs apply the rules to whatever they read, so one also holds
for events that arrive later, and a rule that is undone leaves no trace in the figures.
"""

import uuid
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any, TypedDict

from ..catalog.marks import REPEAT, marked
from ..opensearch import state
from ..opensearch.bulk import write
from ..opensearch.client import refresh
from ..opensearch.dsl import either, where
from ..opensearch.install import ensure_templates
from ..settings import earliest_event_day
from ..utils import Json, as_day, now, optional_day, today
from . import usage_log
from .recounts import note_days

VISITOR, RECORD, REFERRER, COUNTRY = "visitor_id", "record_id", "referrer", "country"
#: As a rule's referrer, this stands for the hits that came without one.
NO_REFERRER = "none"

_KIND = "exclusion"
_EVENT_FIELDS = {
    VISITOR: ("visitor_id", "daily_visitor_id"),
    # A record's id may be a parent's, which stands for all its versions.
    RECORD: ("recid", "parent_recid"),
    REFERRER: ("referrer_host",),
    COUNTRY: ("country",),
}


class Rule(TypedDict):
    id: str
    #: ``VISITOR``, ``RECORD``, ``REFERRER`` or ``COUNTRY``, and that one's id.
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


def standing_rules() -> list[Rule]:
    return [rule for rule in all_rules() if not rule["undone_at"]]


class RulesInForce:
    """The standing rules, in a form that is quick to ask."""

    def __init__(self) -> None:
        #: By an event's field and its value there: the days on which it is excluded.
        self._spans: dict[str, dict[str, list[tuple[date, date]]]] = {}
        for rule in standing_rules():
            for name in _EVENT_FIELDS[rule["field"]]:
                by_value = self._spans.setdefault(name, defaultdict(list))
                by_value[rule["value"]].append(_days(rule))

    def covers(self, event: Mapping[str, Any]) -> bool:
        for name, by_value in self._spans.items():
            value = event.get(name)
            if name == "referrer_host" and not (value or event.get("referrer")):
                value = NO_REFERRER
            for first, last in by_value.get(value, ()) if type(value) is str else ():
                if first <= as_day(event["timestamp"]) <= last:
                    return True
        return False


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
    refresh(usage_log.indices())
    found = [usage_log.events_by_day(_matching(rule)) for rule in rules]
    note_days({day for by_day in found for day in by_day})
    return [sum(by_day.values()) for by_day in found]


def effect(rule: Rule) -> dict[str, int]:
    """Count the views and downloads that the site's figures would lose by a rule.

    It also counts all those of the rule's days. For a referrer the loss is the most that
    it can be: a session that also came another way stays.
    """
    found = {}
    for kind in usage_log.KINDS:
        unless = [*usage_log.never_counted(kind), marked(REPEAT)]
        for name, query in ((f"{kind}s", _matching), (f"all_{kind}s", _on_its_days)):
            by_day = usage_log.events_by_day(where(query(rule), unless=unless), kind)
            found[name] = sum(by_day.values())
    return found


def _days(rule: Rule) -> tuple[date, date]:
    first, last = optional_day(rule["start_date"]), optional_day(rule["end_date"])
    return first or date.min, last or date.max


def _on_its_days(rule: Rule) -> Json:
    first, last = _days(rule)
    return usage_log.between(max(first, earliest_event_day()), min(last, today()))


def _matching(rule: Rule) -> Json:
    named = either(
        *({"term": {f: rule["value"]}} for f in _EVENT_FIELDS[rule["field"]])
    )
    if (rule["field"], rule["value"]) == (REFERRER, NO_REFERRER):
        named = usage_log.HAS_NO_REFERRER
    return where(named, _on_its_days(rule))
